# Example alerts for Prometheus. They expect the scrape job to be named "spate".
groups:
  - name: spate
    rules:
      - alert: SpateDown
        expr: up{job="spate"} == 0
        for: 1m
        labels: { severity: critical }
        annotations: { summary: "spated on {{ $labels.instance }} does not answer" }

      - alert: SpateLinkDown
        expr: spate_interface_up == 0 and spate_interface_enabled == 1
        for: 1m
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.interface }} has no link" }

      - alert: SpateAdjacencyLost
        expr: increase(spate_adjacencies_lost_total[10m]) > 0
        labels: { severity: warning }
        annotations: { summary: "An adjacency was lost; see spatectl show events" }

      # 3 is 2-Way, which is normal between routers that are neither DR nor Backup.
      - alert: SpateNeighborStuck
        expr: spate_neighbor_state < 7 and spate_neighbor_state != 3
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "{{ $labels.address }} on {{ $labels.interface }} is not Full" }

      - alert: SpateMisconfiguredNeighbor
        expr: spate_problems > 0
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "A neighbour's settings differ; see spatectl show problems" }

      - alert: SpateOverloaded
        expr: spate_overloaded == 1
        labels: { severity: critical }
        annotations: { summary: "Routes are missing; raise limits" }

      - alert: SpateTableNearlyFull
        expr: spate_table_entries / spate_table_capacity > 0.85
        for: 10m
        labels: { severity: warning }
        annotations: { summary: "The table {{ $labels.table }} is over 85% full" }

      - alert: SpateLosingPackets
        expr: rate(spate_drops_total{reason=~"rx_missed|rx_error|tx_full|no_mbuf|hello_.*|bfd_(policed|ring_full)"}[5m]) > 10
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "Packets are lost as {{ $labels.reason }}" }

      - alert: SpateSpfChurn
        expr: rate(spate_spf_duration_seconds_count[10m]) > 0.2
        for: 10m
        labels: { severity: warning }
        annotations: { summary: "SPF runs all the time; spatectl show events names the trigger" }

      - alert: SpateReloadRefused
        expr: spate_last_reload_successful == 0
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "The file is faulty, and the next start would fail" }
