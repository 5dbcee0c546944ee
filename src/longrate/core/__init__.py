"""The central types: curves, cash flows, series, notes, time, compounding and errors."""
