: The node's sodium and leak currents. The table holds each gate's whole update
: for one step, so that stepping calls no exponential.

NEURON {
    SUFFIX ranvier
    NONSPECIFIC_CURRENT i
    RANGE m_keep, m_gain, h_keep, h_gain
    THREADSAFE
}

ASSIGNED {
    v (mV)
    dt (ms)
    i (mA/cm2)
    g (S/cm2)
    m_keep
    m_gain
    h_keep
    h_gain
}

STATE { m h }

INITIAL {
    factors(v)
    m = m_gain / (1 - m_keep)
    h = h_gain / (1 - h_keep)
}

BREAKPOINT {
    SOLVE gates
    CONDUCTANCE g
    g = 1.1 * m * m * m * h + 0.02
    i = (g - 0.02) * (v - 50) + 0.02 * (v + 80)
}

PROCEDURE gates() {
    factors(v)
    m = m * m_keep + m_gain
    h = h * h_keep + h_gain
}

PROCEDURE factors(u (mV)) {
    LOCAL alpha, beta
    TABLE m_keep, m_gain, h_keep, h_gain DEPEND dt FROM -150 TO 100 WITH 2500
    alpha = 1.314 * trap(-(u + 20.4), 10.3)
    beta = 0.0608 * trap(u + 25.7, 9.16)
    m_keep = exp(-dt * (alpha + beta))
    m_gain = (1 - m_keep) * alpha / (alpha + beta)
    alpha = 0.068 * trap(u + 114, 11)
    beta = 2.52 / (1 + exp(-(u + 31.8) / 13.4))
    h_keep = exp(-dt * (alpha + beta))
    h_gain = (1 - h_keep) * alpha / (alpha + beta)
}

FUNCTION trap(x, slope) {
    if (fabs(x / slope) < 1e-6) {
        trap = slope - x / 2
    } else {
        trap = x / (exp(x / slope) - 1)
    }
}
