"""One module for each page.

Until `st.navigation` has run once, Streamlit serves a link to /name by running pages/name.py as a
script. So each page hands over to the app when that happens, and shared code lives in `widgets`.
"""
