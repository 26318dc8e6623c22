"""Finding the package's data."""

from pathlib import Path


def share_path(*parts: str) -> Path:
    """A file or folder of the package's data (config, launch, msg, ...), wherever the package was
    installed.
    """
    package = Path(__file__).absolute().parents[1]
    roots = [
        package / "share",
        *(parent / "share" / "patch_sliding" for parent in package.parents),
        Path(__file__).resolve().parents[2],
    ]
    for root in roots:
        if (root / (parts[0] if parts else "config")).exists():
            return root.joinpath(*parts)
    raise FileNotFoundError(
        f"{'/'.join(parts)} was not installed with patch_sliding; install the package again"
    )
