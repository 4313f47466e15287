from django import forms

from assessment.market_data.models import DataSet
from core.action import ActionForm


class StudyForm(ActionForm):
    data_set = forms.ModelChoiceField(
        DataSet.objects.in_use(),
        label="Market data",
        widget=forms.RadioSelect,
        error_messages={"required": "Choose market data. If there is none, import some first."},
    )
