"""The Python package on the GPU target."""

import ctypes
import os

import numpy as np
import oracle
import pytest
from oracle import PRESSURE, assert_close

import kjit

memory = ctypes.CDLL(os.environ["KJIT_DEVICE_MEMORY"])
memory.test_upload.restype = memory.test_stream.restype = ctypes.c_void_p
ctypes.pythonapi.PyCapsule_GetPointer.restype = ctypes.c_void_p


class DeviceArray:
    """A copy of an array on the device, offered through DLPack as CuPy offers its own."""

    def __init__(self, values):
        self.host = values.copy(order="K")
        self.address = ctypes.c_void_p(memory.test_upload(self.host.ctypes, ctypes.c_size_t(values.size)))

    def __dlpack__(self, **options):
        capsule = self.host.__dlpack__()
        tensor = ctypes.pythonapi.PyCapsule_GetPointer(ctypes.py_object(capsule), b"dltensor")
        # A DLTensor starts with the address and then the kind of device, where 2 is CUDA.
        ctypes.c_void_p.from_address(tensor).value = self.address.value
        ctypes.c_int32.from_address(tensor + 8).value = 2
        return capsule

    def get(self):
        memory.test_download(self.address, self.host.ctypes)
        return self.host


@pytest.mark.parametrize("order", "CF")
def test_host_and_device_arrays(order):
    assert kjit.gpu_available()
    gas = oracle.solution("h2o2")
    kernel = kjit.compile(gas, "ptx", functions=["rhs", "sparse-jacobian"])
    assert ".entry" in kernel.ptx("rhs")
    states = np.array(kernel.state(*oracle.random_mixtures(gas, 3)), order=order)
    expected = np.array([oracle.source_terms(gas, state, 9) for state in states])
    assert_close(kernel.rhs(PRESSURE, states), expected)
    assert_close(kernel.sparse_jacobian(PRESSURE, states[0]).toarray(), oracle.jacobian(gas, states[0], 9), 1e-5)

    pressures, inputs, rates = map(DeviceArray, (np.full(3, PRESSURE), states, states))
    workspace = kernel.make_workspace()
    kernel.launch("rhs", pressures, inputs, rates, workspace, stream=memory.test_stream())
    assert_close(rates.get(), expected)
    with pytest.raises(ValueError, match="'input' must be in CUDA device memory"):
        kernel.launch("rhs", pressures, states, rates, workspace)
    del workspace
    memory.test_release()
