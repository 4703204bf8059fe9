"""The codes that come with the module, their recipes, and codes by the name of a file."""

DEFAULT_CODE = "isi-hashed"
