from subpair_app import frame
from subpair_app.views import compare

frame.show("Compare", compare.view)
