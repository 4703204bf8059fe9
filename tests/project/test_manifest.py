import re
import tomllib

import yaml
from support import ROOT


def test_the_manifest_reads_as_the_module_index_reads_it():
    header, _, body = (ROOT / "MANIFEST.md").read_text().partition("---")
    fields = yaml.safe_load(header)
    assert body.strip() and fields["brief"] and isinstance(fields["gr_supported_version"], str)
    for key in ("tags", "author", "copyright_owner", "dependencies"):
        assert isinstance(fields[key], list) and ", ".join(fields[key])
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert (fields["title"], fields["license"]) == (project["name"], project["license"])
    assert {re.split("[<>=]", each)[0] for each in project["dependencies"]} <= {
        *fields["dependencies"]
    }
