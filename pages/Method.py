from subpair_app import frame
from subpair_app.views import method

frame.show("Method", method.view)
