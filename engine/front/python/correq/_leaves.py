"""Values by leaf, for an objective or in a condition."""

from collections.abc import Callable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from correq._arrays import real_array, shape_text
from correq._errors import InputError
from correq._game import Game, LeafFunction
from correq._options import Option


def leaf_list(values: ArrayLike | LeafFunction, game: Callable[[], Game], key: str) -> list[float]:
    """The game is read only if it is needed. `key` starts the messages."""
    if callable(values):
        function, found = values, []
        game()._native.visit_leaves(lambda moves, payoffs: found.append(float(function(moves, payoffs))))
        return found
    array = real_array(values)
    if array is None or array.size == 0:
        raise InputError(f"{key}: expected a number for each leaf, or a function")
    shape = game()._native.table_shape() if array.squeeze().ndim > 1 else None
    if shape is not None and [count for count in shape if count > 1] != list(array.squeeze().shape):
        raise InputError(
            f"{key}: expected the table's shape {shape_text(shape)}, not {shape_text(array.shape)}"
        )
    flat: list[float] = array.ravel().tolist()
    return flat


def _is_by_leaf(condition: Any) -> bool:
    return (
        isinstance(condition, list | tuple)
        and len(condition) == 3
        and str(condition[1]) in ("<=", ">=", "==")
    )


def with_conditions_as_text(options: Mapping[str, Option], game: Callable[[], Game]) -> dict[str, Option]:
    """Turns each `(values, ">=", number)` of `require` into text."""
    given: Any = options.get("require")
    if not isinstance(given, list | tuple):
        return dict(options)
    texts = []
    for condition in [given] if _is_by_leaf(given) else given:
        if _is_by_leaf(condition):
            values, relation, number = condition
            texts.append(f"[{','.join(map(repr, leaf_list(values, game, 'require')))}] {relation} {number}")
        elif isinstance(condition, str):
            texts.append(condition)
        else:
            raise InputError('require: expected texts such as "u2>=1.9", or (values by leaf, ">=", number)')
    return {**options, "require": texts}
