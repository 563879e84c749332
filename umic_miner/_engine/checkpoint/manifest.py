"""The file that says which scan a checkpoint belongs to, and whether that scan has finished."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from umic_miner._engine.checkpoint.folder import Folder
from umic_miner._messages import option

FORMAT = 1


def digest(identity: Mapping[str, Any]) -> str:
    text = json.dumps(identity, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


def write_manifest(folder: Folder, identity: Mapping[str, Any], **more: object) -> None:
    manifest = {"format": FORMAT, "scan": digest(identity), "identity": identity, **more}
    with folder.writing(folder.manifest) as stream:
        stream.write(json.dumps(manifest, indent=1).encode())


def read_manifest(folder: Folder, identity: Mapping[str, Any]) -> dict[str, Any] | None:
    """The manifest, unless it is missing or damaged. One of another scan is refused."""
    try:
        manifest = json.loads(folder.manifest.read_bytes())
        written_in = manifest["format"]
        intact = written_in != FORMAT or manifest["scan"] == digest(manifest["identity"])
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return None
    if written_in != FORMAT:
        raise ValueError(
            f"The checkpoint {str(folder.path)!r} has format {written_in}, and this release reads "
            f"format {FORMAT}. Upgrade umic-miner, or choose another folder."
        )
    if not intact:
        return None
    if manifest["scan"] != digest(identity):
        raise another_scan(folder.path, "; ".join(_differences(manifest["identity"], identity)))
    return manifest


def another_scan(path: Path, reason: str) -> ValueError:
    return ValueError(
        f"The checkpoint {str(path)!r} belongs to another scan: {reason}. Repeat that scan, choose "
        "another folder, or delete the umic-miner.* files in this one."
    )


def _differences(then: Mapping[str, Any], now: Mapping[str, Any]) -> list[str]:
    def changed(kind: str) -> list[str]:
        old, new = then[kind], now[kind]
        return [name for name in {**new, **old} if old.get(name) != new.get(name)]

    parts = changed("data")
    changes = [
        f"{option(name)} was {then['options'].get(name)!r}, and is now {now['options'].get(name)!r}"
        for name in changed("options")
    ]
    return [f"the data has other {' and '.join(parts)}", *changes] if parts else changes
