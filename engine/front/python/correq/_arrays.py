"""Arrays from any library on the way in, and arrays with labels on the way out."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from correq._errors import InputError


def is_array(value: object) -> bool:
    """Such as those of NumPy, JAX, PyTorch and pandas."""
    return hasattr(value, "__array__") and not isinstance(value, np.generic)


def plain(value: Any) -> Any:
    """The same, with NumPy's arrays in place of any others, also within lists."""
    if isinstance(value, list | tuple):
        return value if not value or isinstance(value[0], int | float) else [plain(item) for item in value]
    if isinstance(value, np.ma.MaskedArray) and np.ma.is_masked(value):
        raise InputError(
            f"{np.count_nonzero(value.mask)} of the array's values are masked; give each a number"
        )
    if hasattr(value, "detach") and hasattr(value, "cpu"):
        # PyTorch hands over neither gradients nor bfloat16.
        value = value.detach().cpu()
        value = value.double() if value.is_floating_point() else value
    return np.asarray(value) if is_array(value) else value


def real_array(value: Any) -> NDArray[np.float64] | None:
    """None unless it is a regular array of real numbers."""
    value = plain(value)
    try:
        array = np.asarray(value)
        return array.astype(float, casting="unsafe" if array.dtype == object else "same_kind")
    except (TypeError, ValueError, OverflowError):
        return None


def shape_text(shape: Sequence[int]) -> str:
    return f"({', '.join(map(str, shape))}{',' * (len(shape) == 1)})"


class Labelled(np.ndarray[Any, np.dtype[np.float64]]):
    """A read-only array with the strategies' `labels`. Whatever is computed from it has none."""

    labels: tuple[Any, ...] | None = None

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False, /) -> Any:
        result = np.asarray(array)
        return result[()] if result.ndim == 0 else result


def labelled(values: NDArray[np.float64], labels: tuple[Any, ...]) -> Labelled:
    array = values.view(Labelled)
    array.labels = labels
    array.flags.writeable = False
    return array
