"""The values that a schema allows at a place, which msgspec's errors do not list."""

import re
from typing import Any

from msgspec import inspect


def allowed_values(schema: Any, data: Any, place: str) -> list[str]:
    """`place` is a path into `data`, such as curves[0].side."""
    kinds = _alternatives(inspect.type_info(schema))
    for name, position in re.findall(r"(\w+)|\[(\d+)\]", place):
        if position:
            items = [kind.item_type for kind in kinds if isinstance(kind, inspect.CollectionType)]
        else:
            structs = [kind for kind in kinds if isinstance(kind, inspect.StructType)]
            if tags := [str(struct.tag) for struct in structs if struct.tag_field == name]:
                return tags
            meant = [each for each in structs if not each.tag_field or data.get(each.tag_field, each.tag) == each.tag]
            items = [field.type for struct in meant for field in struct.fields if field.encode_name == name]
        if not items:
            return []
        data = data[int(position) if position else name]
        kinds = [kind for item in items for kind in _alternatives(item)]
    values = [value for kind in kinds if isinstance(kind, inspect.LiteralType) for value in kind.values]
    values += [member.value for kind in kinds if isinstance(kind, inspect.EnumType) for member in kind.cls]
    return list(map(str, values))


def _alternatives(kind: inspect.Type) -> list[inspect.Type]:
    if isinstance(kind, inspect.Metadata):
        return _alternatives(kind.type)
    if isinstance(kind, inspect.UnionType):
        return [each for member in kind.types for each in _alternatives(member)]
    return [kind]
