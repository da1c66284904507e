"""The store as users see it. Each method hands over to the module that does the job.

Methods import that module when they are called, so a plain query loads no numerical code, and
listing the saved queries loads neither pandas nor the driver.
"""

from s2g_graphdb.pattern_store.annotations import AnnotationMethods
from s2g_graphdb.pattern_store.fleet import FleetMethods
from s2g_graphdb.pattern_store.monitoring import MonitoringMethods
from s2g_graphdb.pattern_store.queries import QueryMethods
from s2g_graphdb.pattern_store.reports import ReportMethods
from s2g_graphdb.pattern_store.storage import StorageMethods


class PatternStore(
    StorageMethods, QueryMethods, FleetMethods, AnnotationMethods, MonitoringMethods, ReportMethods
):
    """Series, their pattern graphs, anomalies and labels, in Neo4j. Get one from `open`.

    Every change to a series is all or nothing. Queries return DataFrames, and failures are
    `S2GError`s. One store can serve several threads.

    Example:
        with PatternStore.open() as store:
            store.ingest("pump-1", read_series("pump.csv"))
            store.anomalies("pump-1", top=10)
    """
