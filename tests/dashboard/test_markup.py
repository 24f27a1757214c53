import pandas as pd

from pages.widgets.markup import headlines_html, table_html
from sortscape.core.views import Headline

NAME = """<b>"Ost" & 'West'</b>"""
ESCAPED = "&lt;b&gt;&quot;Ost&quot; &amp; &#x27;West&#x27;&lt;/b&gt;"


def test_names_stay_text_in_headlines_and_tables():
    headline = Headline(NAME, NAME, NAME, NAME, range=NAME)
    assert headlines_html([headline], awaits_ranges=False).count(ESCAPED) == 5
    assert table_html(pd.DataFrame({NAME: [NAME]})).count(ESCAPED) == 2
