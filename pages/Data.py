from subpair_app import frame
from subpair_app.views import data

frame.show("Data", data.view)
