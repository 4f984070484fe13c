from segy_files import in_own_folder  # noqa: F401
