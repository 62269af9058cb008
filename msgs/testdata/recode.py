"""Decodes each message of a JSON list with rclpy, and adds its fields and rclpy's encoding."""

import base64
import importlib
import json
import sys

from rclpy.serialization import deserialize_message, serialize_message


def plain(value: object) -> object:
    """Return a message, or a field of one, as JSON can hold it."""
    if hasattr(value, "get_fields_and_field_types"):
        return {name: plain(getattr(value, name)) for name in value.get_fields_and_field_types()}
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, list):
        return [plain(element) for element in value]
    return value[0] if isinstance(value, bytes) else value


records = json.load(sys.stdin)
for record in records:
    package, _, name = record["type"].split("/")
    kind = getattr(importlib.import_module(f"{package}.msg"), name)
    message = deserialize_message(base64.b64decode(record["cdr"]), kind)
    record.update(fields=plain(message), cdr=base64.b64encode(serialize_message(message)).decode())
json.dump(records, sys.stdout)
