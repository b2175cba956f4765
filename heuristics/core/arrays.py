"""The types of arrays, and of the records that hold a kernel's state."""

from inspect import get_annotations
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Generic, Self, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]

Int32 = Annotated[int, np.int32]
_STORED_AS = {Int32: np.int32, int: np.int64, float: np.float64, bool: np.bool_}


class Record:
    """A subclass lists the fields of a numpy record: its own, and then those that it inherits.

    It is never instantiated. The records live in an array, where compiled code can change them.
    """

    dtype: ClassVar[np.dtype[np.void]]

    def __init_subclass__(cls) -> None:
        bases = cls.__mro__[: cls.__mro__.index(Record)]
        fields = [field for base in bases for field in get_annotations(base).items()]
        stored = [(name, _STORED_AS.get(kind, kind)) for name, kind in fields]
        cls.dtype = np.dtype(stored, align=True)

    @classmethod
    def zeros(cls, *shape: int) -> "RecordArray[Self]":
        return np.zeros(shape, cls.dtype).view(RecordArray)


Row = TypeVar("Row", bound=Record)


class RecordArray(np.recarray, Generic[Row]):
    """`array[index].field` is one value, and `array["field"]` is a column.

    Outside compiled code, numpy's own attributes hide fields of the same name, such as `size`.
    """

    if TYPE_CHECKING:

        @overload  # type: ignore[override]
        def __getitem__(self, index: int | np.integer[Any] | tuple[int, int], /) -> Row: ...
        @overload
        def __getitem__(self, field: str | list[str], /) -> NDArray[Any]: ...
        @overload
        def __getitem__(self, rows: slice | list[int] | NDArray[Any], /) -> Self: ...
        def __getitem__(self, key: Any, /) -> Any: ...
