"""Recognising a pandas DataFrame without loading pandas."""

import sys
from typing import TYPE_CHECKING, TypeGuard

if TYPE_CHECKING:
    import pandas as pd


def is_data_frame(value: object) -> "TypeGuard[pd.DataFrame]":
    """Whether `value` is a DataFrame. If pandas has not been loaded, it cannot be one."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame)
