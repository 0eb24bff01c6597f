"""What a build of the book was made from: the commit and the data."""

import hashlib
import json
import subprocess
from importlib.metadata import distribution
from pathlib import Path


def commit(root: Path) -> str:
    """The commit of the checkout at `root`, else the one that pip recorded, else "unknown"."""
    if not (root / ".git").exists():
        origin = json.loads(distribution("rantau").read_text("direct_url.json") or "{}")
        return origin.get("vcs_info", {}).get("commit_id", "unknown")
    try:
        head, changes = (
            subprocess.run(
                ["git", *arguments], cwd=root, capture_output=True, check=True
            ).stdout.strip()
            for arguments in (["rev-parse", "HEAD"], ["status", "--porcelain"])
        )
    except (OSError, subprocess.CalledProcessError):
        return "unknown"
    return head.decode() + (" (modified)" if changes else "")


def checksums(root: Path) -> dict[str, str]:
    """The SHA-256 of each file in ``root/data``, less the notes and hidden files, by its path."""
    files = {path.relative_to(root).as_posix(): path for path in (root / "data").rglob("*")}
    return {
        name: hashlib.sha256(path.read_bytes()).hexdigest()
        for name, path in sorted(files.items())
        if path.is_file() and path.suffix != ".md" and "/." not in name
    }
