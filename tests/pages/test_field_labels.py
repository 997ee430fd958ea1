import pytest

from fccpmm.core.errors import InputError
from fccpmm.core.factory import Factory
from fccpmm.ui.widgets.field_labels import with_labels

LINE = {"name": "Line", "capacity": 1}


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ({"price": -1}, "“Price” must be at least 0"),
        ({"costs": {"shortfall": -1}}, "“Below safety stock” must be at least 0"),
        (
            {"safety_stock": 1},
            "keep it. Set “Below safety stock” above",
        ),
        ({"products": {"No. 5": {"costs": {"processing": -1}}}}, "“Making new” of No. 5 must"),
        ({"products": {"Pan": {"materials": {"Material": -1}}}}, "“Used” of Material in Pan must"),
        ({"products": {"Pan": {"materials": {"min_batch": 1}}}}, "Pan: there is no material 'min_batch'"),
        ({"machines": [LINE], "products": {"Pan": {"machines": {"Line": {"setup": -1}}}}}, "” of Pan on Line must"),
        ({"machines": [LINE | {"overtime": 1}]}, "the machine has overtime but no “Overtime cost”"),
        ({"machines": [LINE | {"capacity": -1}]}, "“Capacity” must"),
        ({"retailers": {"Shop": {"min_acceptance": 2}}}, "” of Shop must be at most 1"),
        ({"materials": {"Steel": {"lead_time": -1}}}, "“Lead time” of Steel must"),
    ],
)
def test_a_fault_names_its_field_by_the_label_on_the_page(data, words):
    with pytest.raises(InputError) as refusal:
        Factory.of(data)
    assert words in with_labels(refusal.value.faults[0])
