: A leaf's input. Arbor's white noise can drive only a state. This one relaxes in
: exactly one step, which leaves it holding that step's mean of the noise.

NEURON {
    SUFFIX drive
    NONSPECIFIC_CURRENT i
    RANGE mean, amplitude, per_step
}

PARAMETER {
    mean = 0       : mA/cm2
    amplitude = 0  : mA/cm2 ms^(1/2)
    per_step = 1   : 1/ms
}

STATE { noise }

WHITE_NOISE { W }

INITIAL {
    noise = 0
}

BREAKPOINT {
    SOLVE draw METHOD stochastic
    i = -(mean + noise)
}

DERIVATIVE draw {
    noise' = -per_step * noise + per_step * amplitude * W
}
