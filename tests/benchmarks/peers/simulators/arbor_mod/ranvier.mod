: The node's sodium and leak currents. Arbor has no tables; it vectorises the rates instead.

NEURON {
    SUFFIX ranvier
    NONSPECIFIC_CURRENT i
}

STATE { m h }

INITIAL {
    m = alpha_m(v) / (alpha_m(v) + beta_m(v))
    h = alpha_h(v) / (alpha_h(v) + beta_h(v))
}

BREAKPOINT {
    SOLVE gates METHOD cnexp
    i = 1.1 * m * m * m * h * (v - 50) + 0.02 * (v + 80)
}

DERIVATIVE gates {
    LOCAL m_opening, m_rate, h_opening, h_rate
    m_opening = alpha_m(v)
    m_rate = m_opening + beta_m(v)
    h_opening = alpha_h(v)
    h_rate = h_opening + beta_h(v)
    m' = m_opening - m * m_rate
    h' = h_opening - h * h_rate
}

FUNCTION alpha_m(v) { alpha_m = 1.314 * 10.3 * exprelr((v + 20.4) * (-1 / 10.3)) }
FUNCTION beta_m(v) { beta_m = 0.0608 * 9.16 * exprelr((v + 25.7) * (1 / 9.16)) }
FUNCTION alpha_h(v) { alpha_h = 0.068 * 11 * exprelr((v + 114) * (1 / 11)) }
FUNCTION beta_h(v) { beta_h = 2.52 / (1 + exp((v + 31.8) * (-1 / 13.4))) }
