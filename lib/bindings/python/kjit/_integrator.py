"""Advances chemistry in time with CVODE."""

from typing import Literal

from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, check_writable, per_state
from ._kernel import Kernel


class CellError(_core.Error):
    """Some cells failed and are as they were; the others were advanced. `failures` maps each row to its cause."""

    def __init__(self, failures: dict[int, str]) -> None:
        super().__init__(failures)
        self.failures = failures

    def __str__(self) -> str:
        row = min(self.failures)
        return f"{len(self.failures)} of the cells failed; the first, in row {row}: {self.failures[row]}"


class Integrator:
    """Needs a kernel with "rhs" and a Jacobian; "sparse-jacobian" suits every size. Threads can share it."""

    def __init__(
        self,
        kernel: Kernel,
        *,
        rtol: float = 1e-8,
        atol: float = 1e-14,
        max_steps: int = 100000,
        linear_solver: Literal["automatic", "dense", "sparse"] = "automatic",
    ) -> None:
        self.kernel = kernel
        self._core = _core.make_integrator(kernel._core, rtol, atol, max_steps, linear_solver)

    def advance(self, duration: float, parameter: ArrayLike, states: Array, *, threads: int = 1) -> None:
        """Advances one state, or each row, in place. If `threads` is 0, all are used."""
        check_writable("states", states)
        parameters = per_state(parameter, len(states) if states.ndim == 2 else 1)
        if failures := self._core.advance(duration, parameters, states, threads):
            raise CellError(dict(failures))
