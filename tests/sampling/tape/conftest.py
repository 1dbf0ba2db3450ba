import ctypes

import numpy as np
import pytest

from rambayes.sampling.tape import kernel


@pytest.fixture(scope="session")
def as_nutpie_calls():
    """A tape's status, log density and gradient at a point, from the function that nutpie gets."""

    def call(tape, point):
        memory, arrays = tape.memory(), [np.array(point, float), np.empty(len(point)), np.empty(1)]
        pointers = (array.ctypes.data_as(ctypes.POINTER(ctypes.c_double)) for array in arrays)
        status = kernel.callbacks()[0].ctypes(len(point), *pointers, memory.ctypes.data)
        return status, arrays[2][0], arrays[1]

    return call
