"""Discount factors from par rates."""

import numpy as np

from longrate.core.arrays import Floats


def bootstrap(maturities: Floats, rates: Floats, frequency: int) -> Floats:
    """ln D at each maturity, such that a bond with that coupon is worth 1. ln D is linear in between.

    Coupons are counted back from the maturity. It is NaN from the first rate that no positive factor fits.
    """
    times, logs = np.append(0, maturities), np.zeros(len(maturities) + 1)
    for n, rate in enumerate(rates, start=1):
        t = _coupon_times(times[n], frequency)
        payments = rate * np.diff(t, prepend=0)
        payments[-1] += 1  # The principal.
        known = payments * np.exp(np.interp(t, times[:n], logs[:n]))
        share = np.interp(t, times[n - 1 : n + 1], [0, 1])  # Of the fall in ln D over the last step.
        fall = rate * (times[n] - times[n - 1])
        with np.errstate(all="ignore"):
            for _ in range(100):  # Newton's method.
                values = known * np.exp(-fall * share)
                fall += (step := (values.sum() - 1) / (values @ share))
                if abs(step) < 1e-11:
                    break
        logs[n] = logs[n - 1] - fall if abs(step) < 1e-11 else np.nan
    return logs[1:]


def par_rates(maturities: Floats, logs: Floats, frequency: int) -> Floats:
    """The rates from which `bootstrap` gives these ln D."""
    times, all_logs = np.append(0, maturities), np.append(0, logs)
    coupon_times = (_coupon_times(maturity, frequency) for maturity in maturities)
    annuities = [np.diff(t, prepend=0) @ np.exp(np.interp(t, times, all_logs)) for t in coupon_times]
    return -np.expm1(logs) / np.array(annuities)


def _coupon_times(maturity: float, frequency: int) -> Floats:
    return maturity - np.arange(max(np.ceil(maturity * frequency - 1e-9), 1))[::-1] / frequency
