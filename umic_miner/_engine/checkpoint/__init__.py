"""A scan's rows on disk, until they are merged; kept between runs, they are its checkpoint."""

from umic_miner._engine.checkpoint.checkpoint import Checkpoint, check_checkpoint, open_checkpoint
from umic_miner._engine.checkpoint.draft import Draft
from umic_miner._engine.checkpoint.folder import Folder, scratch_folder
from umic_miner._engine.checkpoint.manifest import digest
from umic_miner._engine.checkpoint.merge import Place, first_rank
from umic_miner._engine.checkpoint.saver import Saver
from umic_miner._engine.checkpoint.sink import OnDisk, check_disk_space
from umic_miner._engine.checkpoint.store import Store

__all__ = [
    "Checkpoint",
    "Draft",
    "Folder",
    "OnDisk",
    "Place",
    "Saver",
    "Store",
    "check_checkpoint",
    "check_disk_space",
    "digest",
    "first_rank",
    "open_checkpoint",
    "scratch_folder",
]
