import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import response_schema_conformance

from tests.service.running import SIGNED

pytestmark = pytest.mark.long


def test_generated_requests_get_no_500_and_answers_match_the_schema(service):
    schema = schemathesis.openapi.from_asgi("/openapi.json", service.app)
    tried = set()
    for result in schema.get_all_operations():
        operation = result.ok()
        modes = GenerationMode if operation.method == "post" else [GenerationMode.POSITIVE]
        cases = st.one_of([operation.as_strategy(generation_mode=mode) for mode in modes])

        @settings(max_examples=8, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
        @given(cases)
        def call(case):
            if "name" in (case.path_parameters or {}):
                case.path_parameters["name"] = "mill"
            checks = [not_a_server_error, response_schema_conformance]
            case.call_and_validate(headers=SIGNED, checks=checks)
            tried.add(case.operation.label)

        call()
    assert len(tried) > 20
    service.settle()
    assert service.readiness() == []
