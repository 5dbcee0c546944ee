"""Each kind of fit, as a `Document`."""
