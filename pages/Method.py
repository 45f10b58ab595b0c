from subpair_app.web import shell
from subpair_app.web.views import method

shell.show("Method", method.view)
