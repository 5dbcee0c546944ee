"""Why a value moved between two valuations."""
