: A leaf's input: a steady current, and a Gaussian one drawn afresh for each step.

NEURON {
    POINT_PROCESS Drive
    NONSPECIFIC_CURRENT i
    RANGE mean, sd, spare, has_spare
    RANDOM stream
    THREADSAFE
}

PARAMETER {
    mean = 0 (nA)
    sd = 0 (nA)
}

ASSIGNED {
    i (nA)
    g (uS)
    spare
    has_spare
}

INITIAL {
    g = 0
    has_spare = 0
}

: With CONDUCTANCE this block runs once a step, not twice to find di/dv.
BREAKPOINT {
    CONDUCTANCE g
    i = -(mean + sd * gaussian())
}

: The polar method, as in random_normal, but that throws away one of each pair.
FUNCTION gaussian() {
    LOCAL x, y, square, scale
    if (has_spare) {
        gaussian = spare
    } else {
        square = 1
        while (square >= 1) {
            x = 2 * random_dpick(stream) - 1
            y = 2 * random_dpick(stream) - 1
            square = x * x + y * y
        }
        scale = sqrt(-2 * log(square) / square)
        gaussian = x * scale
        spare = y * scale
    }
    has_spare = 1 - has_spare
}
