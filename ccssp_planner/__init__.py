# The message generator installs a package of this name too; this joins the two.
__path__ = __import__("pkgutil").extend_path(__path__, __name__)
