"""Matrix products."""

import ctypes
import weakref
from typing import NoReturn

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import Doubles, address, reals, string, whole
from ._library import Error, c, check, text

_ROW_MAJOR, _NO_TRANS, _TRANS = 101, 111, 112
_STRASSEN, _PORTABLE = 1, 2


def _form(matrix: Doubles) -> tuple[int, int] | None:
    """The transpose flag and the leading dimension of the last two axes, if C can read them."""
    shape, strides = matrix.shape[-2:], matrix.strides[-2:]
    if not matrix.flags.aligned or any(step < 0 or step % 8 for step in matrix.strides):
        return None
    for transpose, outer, inner in ((_NO_TRANS, 0, 1), (_TRANS, 1, 0)):
        least = max(shape[inner], 1)
        leading = strides[outer] // 8 if shape[outer] > 1 and matrix.size else least
        if (strides[inner] == 8 or shape[inner] <= 1 or not matrix.size) and leading >= least:
            return transpose, leading
    return None


def _operand(matrix: Doubles) -> tuple[Doubles, int, int]:
    form = _form(matrix)
    return (matrix, *form) if form else _operand(np.array(matrix, order="C"))


def _output(out: Doubles | None, shape: tuple[int, ...], beta: float) -> Doubles:
    if out is None:
        if beta != 0:
            raise Error("a beta other than 0 needs out")
        return np.empty(shape)
    if out.dtype != np.float64 or out.shape != shape or not out.flags.writeable:
        raise Error(f"out must be a writable array of float64 with the shape {shape}")
    return out


def _batch_stride(matrix: Doubles) -> int:
    return matrix.strides[0] // 8 if matrix.ndim == 3 and len(matrix) > 1 else 0


def _portable_product(
    left: Doubles, right: Doubles, alpha: float, beta: float, out: Doubles
) -> Doubles:
    plan = Plan(out.shape[-2], out.shape[-1], left.shape[-1], alpha=alpha, beta=beta, portable=True)
    if out.ndim == 2:
        return plan.run(left, right, out)
    left, right = (x.copy() if np.may_share_memory(out, x) else x for x in (left, right))
    for index, target in enumerate(out):
        plan.run(
            left[index] if left.ndim == 3 else left,
            right[index] if right.ndim == 3 else right,
            target,
        )
    return out


def dgemm(
    a: ArrayLike,
    b: ArrayLike,
    *,
    alpha: float = 1.0,
    beta: float = 0.0,
    out: Doubles | None = None,
    portable: bool = False,
) -> Doubles:
    """Returns alpha a b + beta out, in out if that is given.

    An operand with three axes is a batch of matrices. Transposed views and slices are read where
    they lie, if one of their two strides is that of a double. A portable product has the same
    bits on any processor.
    """
    left, right = reals("a", a), reals("b", b)
    batches = {x.shape[:-2] for x in (left, right) if x.ndim == 3}
    if {left.ndim, right.ndim} - {2, 3} or left.shape[-1] != right.shape[-2] or len(batches) > 1:
        raise Error(f"the shapes {left.shape} and {right.shape} cannot be multiplied")
    batch = batches.pop() if batches else ()
    result = target = _output(out, (*batch, left.shape[-2], right.shape[-1]), beta)
    if portable:
        return _portable_product(left, right, alpha, beta, result)
    form = _form(target)
    interleaved = batch and not target.flags.c_contiguous
    if not form or interleaved or any(np.may_share_memory(target, x) for x in (left, right)):
        result[...] = dgemm(left, right, alpha=alpha, beta=beta, out=np.array(target, order="C"))
        return result
    if form[0] == _TRANS:
        left, right, target = right.T, left.T, target.T
    (left, trans_a, lda), (right, trans_b, ldb) = _operand(left), _operand(right)
    head = (_ROW_MAJOR, trans_a, trans_b, *target.shape[-2:], left.shape[-1], alpha)
    of_a, of_b, of_c = (address(left), lda), (address(right), ldb), (address(target), form[1])
    if batch:
        strides = [_batch_stride(x) for x in (left, right, target)]
        check(
            c.hpc_dgemm_batch(
                *head, *of_a, strides[0], *of_b, strides[1], beta, *of_c, strides[2], *batch
            )
        )
    else:
        check(c.hpc_dgemm(*head, *of_a, *of_b, beta, *of_c))
    return result


class Plan:
    """A product of m by k and k by n that is prepared once. An a or b that is given now is kept."""

    def __init__(
        self,
        m: int,
        n: int,
        k: int,
        *,
        a: ArrayLike | None = None,
        b: ArrayLike | None = None,
        alpha: float = 1.0,
        beta: float = 0.0,
        strassen: bool = False,
        portable: bool = False,
    ) -> None:
        m, n, k = whole("m", m, 0), whole("n", n, 0), whole("k", k, 0)
        self._shapes = {"a": (m, k), "b": (k, n), "out": (m, n)}
        self._beta, self._kept = beta, (a is not None, b is not None)
        self._handle = ctypes.c_void_p()
        left, right = self._matrix("a", a), self._matrix("b", b)
        check(
            c.hpc_dgemm_prepare(
                _ROW_MAJOR,
                _NO_TRANS,
                _NO_TRANS,
                m,
                n,
                k,
                alpha,
                address(left),
                max(k, 1),
                address(right),
                max(n, 1),
                beta,
                max(n, 1),
                _STRASSEN * bool(strassen) + _PORTABLE * bool(portable),
                ctypes.byref(self._handle),
            )
        )
        weakref.finalize(self, c.hpc_dgemm_plan_destroy, self._handle).atexit = False

    def __copy__(self) -> "Plan":
        """A plan never changes, so it is its own copy."""
        return self

    def __deepcopy__(self, _memo: object) -> "Plan":
        return self

    def __getstate__(self) -> NoReturn:
        raise TypeError("a Plan belongs to this process, and cannot be pickled")

    def _matrix(self, name: str, values: ArrayLike | None) -> Doubles | None:
        matrix: Doubles | None = (
            None if values is None else np.require(reals(name, values), requirements=("C", "A"))
        )
        if matrix is not None and matrix.shape != self._shapes[name]:
            raise Error(f"{name} has the shape {matrix.shape}; it must be {self._shapes[name]}")
        return matrix

    def run(
        self, a: ArrayLike | None = None, b: ArrayLike | None = None, out: Doubles | None = None
    ) -> Doubles:
        """Takes the operands that the plan does not keep. Many threads may run one plan at once."""
        if (a is None, b is None) != self._kept:
            raise Error("run needs just those of a and b that the plan does not keep")
        left, right = self._matrix("a", a), self._matrix("b", b)
        result = _output(out, self._shapes["out"], self._beta)
        overlaps = any(x is not None and np.may_share_memory(result, x) for x in (left, right))
        in_place = result.flags.c_contiguous and result.flags.aligned and not overlaps
        target = result if in_place else np.array(result, order="C")
        check(c.hpc_dgemm_run(self._handle, address(left), address(right), address(target)))
        if not in_place:
            result[...] = target
        return result


def dgemm_kernel() -> str:
    """The kernel that products from this thread use."""
    return text(c.hpc_dgemm_kernel())


def dgemm_kernel_names() -> list[str]:
    """All kernels, slowest first, with those that this processor cannot run."""
    names: list[str] = []
    while name := c.hpc_dgemm_kernel_name(len(names)):
        names.append(text(name))
    return names


def dgemm_set_kernel(name: str | None) -> None:
    """Chooses the kernel for this thread. None is automatic."""
    check(c.hpc_dgemm_set_kernel(string(name)))
