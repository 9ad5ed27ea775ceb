"""Every released scene key keeps its name, its default and the values that it takes."""
import json
import os
import subprocess
import unittest

from frozen_files import FROZEN

RELEASED = json.loads((FROZEN / "schema.json").read_text())
CURRENT = json.loads(subprocess.check_output([os.environ["DIORAMA"], "schema"]))

# Each with the sign of a change that would refuse more.
BOUNDS = {"minimum": 1, "exclusiveMinimum": 1, "minItems": 1, "minLength": 1, "maximum": -1, "maxItems": -1}


def forms(schema, root):
    """The alternatives for a value, so that how the schema groups and names them does not matter."""
    if "$ref" in schema:
        return forms(root["definitions"][schema["$ref"].rpartition("/")[2]], root)
    if parts := schema.get("anyOf") or schema.get("allOf"):
        return [form for part in parts for form in forms(part, root)]
    return [{"enum": [choice]} for choice in schema["enum"]] if "enum" in schema else [schema]


def losses(old, new, path, parents=()):
    """What the released schema `old` promises and the current `new` does not."""
    if "default" in old and new.get("default") != old["default"]:
        yield f"{path}: the default was {old['default']}, and is {new.get('default')}"
    for form in forms(old, RELEASED):
        if any(form is parent for parent in parents):  # meshes hold meshes
            continue
        attempts = [list(form_losses(form, other, path, (*parents, form))) for other in forms(new, CURRENT)
                    if other.get("enum") == form.get("enum") and is_wider(other, form)]
        yield from min(attempts, key=len, default=[f"{path}: no longer takes {summary(form)}"])


def is_wider(new, old):
    if "exclusiveMinimum" in old:  # what is above a number is also at least that number
        old = {"minimum": old["exclusiveMinimum"], **old}
    types = (old.get("type"), new.get("type"))
    return (types[0] == types[1] or types == ("integer", "number")) and all(
        key in old and (new[key] - old[key]) * sign <= 0 for key, sign in BOUNDS.items() if key in new)


def summary(form):
    return json.dumps({key: form[key] for key in ("enum", "type", *BOUNDS) if key in form})


def form_losses(old, new, path, parents):
    for key in set(new.get("required", [])) - set(old.get("required", [])):
        yield f"{path}.{key}: is now required"
    for key, schema in old.get("properties", {}).items():
        if key in new.get("properties", {}):
            yield from losses(schema, new["properties"][key], f"{path}.{key}", parents)
        else:
            yield f"{path}.{key}: is gone"
    for part in ("items", "additionalProperties"):
        if isinstance(old.get(part), dict) and isinstance(new.get(part), dict):
            yield from losses(old[part], new[part], f"{path}.*", parents)


class SceneKeys(unittest.TestCase):
    def test_the_schema_has_only_grown(self):
        if found := list(losses(RELEASED, CURRENT, "scene")):
            self.fail("\n".join(found))


if __name__ == "__main__":
    unittest.main()
