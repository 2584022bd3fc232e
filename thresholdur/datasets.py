"""Example data, from the copy that ships with statsmodels."""

import pandas as pd


def load_macro() -> pd.DataFrame:
    """
    statsmodels' quarterly United States macroeconomic series, 1959Q1 to 2009Q3, with dates.

    Returns
    -------
    DataFrame
        See ``statsmodels.datasets.macrodata.NOTE`` for the columns and their sources.

    Examples
    --------
    >>> import thresholdur as tur
    >>> tur.load_macro().loc["1959Q1", ["tbilrate", "unemp"]].tolist()
    [2.82, 5.8]
    """
    from statsmodels.datasets import macrodata

    data = macrodata.load_pandas().data.drop(columns=["year", "quarter"])
    return data.set_axis(pd.period_range("1959Q1", periods=len(data), freq="Q", name="date"))
