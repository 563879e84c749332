"""Connecting to the Dask scheduler that `--scheduler` names."""

from typing import Any

from umic_miner._messages import import_extra


def connect(address: str) -> Any:
    """A client, which closes at the end of its `with` block and leaves the cluster running."""
    distributed = import_extra("distributed", "dask")
    try:
        if not address.strip():
            raise ValueError("the address is empty")
        return distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConnectionError(
            f"Could not reach a Dask scheduler at {address!r} ({error}). Give the address that it "
            "printed when it started, such as tcp://HOST:8786."
        ) from error
