from subpair_app import frame
from subpair_app.views import runtime

frame.show("Runtime", runtime.view)
