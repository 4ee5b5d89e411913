"""`dieter variants`."""

from dieter_dsl.cli import options as flags
from dieter_dsl.cli.running import print_json


def variants(as_json: flags.AsJson = False) -> None:
    """List the shipped variants of DIETER, by topic."""
    from dieter_dsl.language.front_matter import summary_of, topic_of
    from dieter_dsl.language.loading import shipped_variants

    entries = [
        {"name": name, "topic": topic_of(path), "description": summary_of(path), "path": str(path)}
        for name, path in shipped_variants().items()
    ]
    if as_json:
        print_json({"status": "ok", "variants": entries})
        return
    names = max(len(entry["name"]) for entry in entries)
    topics = max(len(entry["topic"]) for entry in entries)
    for entry in sorted(entries, key=lambda entry: entry["topic"]):
        print(f"{entry['name']:{names}}  {entry['topic']:{topics}}  {entry['description']}")
