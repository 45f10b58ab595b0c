from subpair_app.web import shell
from subpair_app.web.views import compare

shell.show("Compare", compare.view)
