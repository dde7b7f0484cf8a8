"""Tables in which each node heads several columns."""

import pytest

from tests.io.files import matrix_of

LAYOUTS = {
    "merged": ",a,,,b,\n,Estimate,MOE,,Estimate,MOE\na,0,5,a,10,1\nb,20,2,b,0,6\n",
    "repeated": ",a,a,b,b\n,Estimate,MOE,Estimate,MOE\na,0,5,10,1\nb,20,2,0,6\n",
    "side by side": ",Estimate,,MOE,\n,a,b,b,a\na,0,10,1,5\nb,20,0,6,2\n",
}


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_a_measure_is_chosen_by_its_heading(text):
    assert matrix_of(text).to_numpy().tolist() == [[0, 10], [20, 0]]
    assert matrix_of(text, measure="Estimate").to_numpy().tolist() == [[0, 10], [20, 0]]
    assert matrix_of(text, measure="moe").to_numpy().tolist() == [[5, 1], [2, 6]]
    with pytest.raises(ValueError, match=r"measure='SE'.*measure='Estimate', measure='MOE'\."):
        matrix_of(text, measure="SE")


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_no_measure_is_chosen_for_the_user(text):
    with pytest.raises(ValueError, match="measure='Men', measure='Women'"):
        matrix_of(text.replace("Estimate", "Men").replace("MOE", "Women"))
    swapped = text.replace("Estimate", "SE").replace("MOE", "Estimate")
    assert matrix_of(swapped).to_numpy().tolist() == [[5, 1], [2, 6]]


def test_margins_of_error_have_the_nodes_of_their_estimates():
    text = ",a,,b,,c,\n,n,MOE,n,MOE,n,MOE\nUK,8,3,5,3,10,3\n"
    text += "a,0,1,1,2,7,3\nb,2,4,0,5,3,6\nc,6,7,4,8,0,9\n"
    assert matrix_of(text, measure="MOE").to_numpy().tolist() == [[1, 2, 3], [4, 5, 6], [7, 8, 9]]


@pytest.mark.parametrize(
    "text", [",a,b\na,0,1\nb,2,0\n", "0,1\n2,0\n", ",a,,b\n,n,MOE,n\na,0,1,2\nb,3,4,0\n"]
)
def test_a_measure_that_some_node_lacks_is_refused(text):
    with pytest.raises(ValueError, match="leave out measure="):
        matrix_of(text, measure="MOE")
