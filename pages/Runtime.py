from subpair_app.web import shell
from subpair_app.web.views import runtime

shell.show("Runtime", runtime.view)
