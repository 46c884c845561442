"""The OpenAPI document: the error shape on every operation, and the engine's parts as components."""

from collections.abc import Callable, Sequence
from typing import Any

from drf_spectacular.extensions import OpenApiSerializerExtension, OpenApiSerializerFieldExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.plumbing import ComponentIdentity, ResolvedComponent
from pydantic.json_schema import GenerateJsonSchema
from rest_framework.serializers import Serializer

from emc.schema import Part
from emc.shapes import Json

ERRORS = {
    "type": "object",
    "required": ["errors"],
    "properties": {
        "errors": {
            "type": "array",
            "items": {
                "type": "object",
                "required": ["path", "message"],
                "properties": {"path": {"type": "string"}, "message": {"type": "string"}},
            },
        }
    },
}


class _WithoutDefaults(GenerateJsonSchema):
    """A default is a parsed value, which has no JSON form."""

    def default_schema(self, schema: Any) -> Json:
        return self.generate_inner(schema["schema"])

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


class Schema(AutoSchema):
    def component(self, name: str, schema: Json) -> Json:
        component = ResolvedComponent(name, ResolvedComponent.SCHEMA, schema, name)
        self.registry.register_on_missing(component)
        return component.ref

    def describe_part(self, part: type[Part]) -> Json:
        """A part's schema, with the parts inside it written out: their names repeat from method to method."""
        schema = part.model_json_schema(schema_generator=_WithoutDefaults)
        definitions = schema.pop("$defs", {})

        def inline(node: Any) -> Any:
            if isinstance(node, list):
                return [inline(item) for item in node]
            if not isinstance(node, dict):
                return node
            if "$ref" in node:
                return inline(definitions[node["$ref"].rpartition("/")[2]])
            return {key: inline(value) for key, value in node.items()}

        return dict(inline(schema))

    def any_of(self, parts: Sequence[type[Part]]) -> Json:
        return {"anyOf": [self.describe_part(part) for part in dict.fromkeys(parts)]}

    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        operation = super().get_operation(*args, **kwargs)
        if operation:
            content = {"application/json": {"schema": self.component("Errors", ERRORS)}}
            operation["responses"]["4XX"] = {
                "description": "Refused, with the place and the cause.",
                "content": content,
            }
        return operation


class Described(Serializer):
    """Stands for a whole body in the record's form."""

    def __init__(self, title: str, describe: Callable[[Any], Json]) -> None:
        super().__init__()
        self.title, self.describe = title, describe


class DescribedSchema(OpenApiSerializerExtension):
    target_class = Described

    def get_name(self, auto_schema: Any, direction: Any) -> str:
        return str(self.target.title)

    def get_identity(self, auto_schema: Any, direction: Any) -> Any:
        return ComponentIdentity(self.target.title)

    def map_serializer(self, auto_schema: Any, direction: Any) -> Json:
        return {"allOf": [self.target.describe(auto_schema)]}


class DeclaredValueSchema(OpenApiSerializerFieldExtension):
    target_class = "lab.core.serializers.DeclaredValue"
    match_subclasses = True

    def map_serializer_field(self, auto_schema: Any, direction: Any) -> Json:
        return dict(self.target.describe(auto_schema))
