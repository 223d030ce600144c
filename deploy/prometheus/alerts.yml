# Groups move between nodes, so the rules on groups leave out `instance`. alerts.test.yml tests each rule.
groups:
  - name: sprime-node
    rules:
      - alert: SprimeNodeDown
        expr: up{job="sprime"} == 0 or absent(up{job="sprime"})
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: A node does not answer
          action: Read its last log lines and start it again. Other nodes take over its groups meanwhile.

      - alert: SprimeNodeNotReady
        expr: sprime_component_ok == 0
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.component }} is waiting or dead"
          action: GET /readyz names the cause. `sprime check --connect` tries broker and registry.

      - alert: SprimeLagGrowing
        expr: |
          sum by (job, topic) (sprime_lag_messages) > 1000
          and sum by (job, topic) (sprime_lag_messages) > sum by (job, topic) (sprime_lag_messages offset 10m)
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: The nodes are falling behind on {{ $labels.topic }}
          action: If the nodes are ready and their CPU is full, add nodes, up to the number of partitions.

      - alert: SprimeModelStale
        expr: max by (job, cohort, group) (sprime_refit_overdue_seconds) > 900
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: A refit of {{ $labels.cohort }} is over 15 minutes late
          action: Look for failed refits in the log. If they are only slow, add CPU or shorten the window.

      - alert: SprimeRefitsFailing
        # The second half catches a failure before the group's first scrape, from which no rise is seen.
        expr: |
          sum by (job, cohort, group) (increase(sprime_refit_failures_total[30m])) > 0
          or sum by (job, cohort, group) (sprime_refit_failures_total unless sprime_refit_failures_total offset 30m) > 0
        labels: { severity: warning }
        annotations:
          summary: A refit of {{ $labels.cohort }} failed, and the last model stays in use
          action: The log has the cause. If a worker ran out of memory, raise the limit or shorten the window.

  - name: sprime-feed
    rules:
      - alert: SprimeFeedSilent
        expr: sum by (job, topic) (rate(sprime_messages_total[10m])) == 0
        for: 2h
        labels: { severity: warning }
        annotations:
          summary: No message on {{ $labels.topic }} for two hours
          action: Check the system that sends it. For a feed that comes in daily batches, lengthen `for`.

      - alert: SprimeDeadLettersRising
        expr: |
          sum by (job, code) (increase(sprime_dead_letters_total[15m])) >= 10
          and sum by (job, code) (increase(sprime_dead_letters_total[15m]))
            > on (job) group_left 0.01 * sum by (job) (increase(sprime_messages_total[15m]))
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: Over 1% of messages are dead letters of code {{ $labels.code }}
          action: "`sprime tail dead-letters` gives each cause. Mend the feed or the mapping, and send them again."

      - alert: SprimeMissingRateJumped
        expr: max by (job, cohort, group, variable) (sprime_recent_missing_rate - sprime_missing_rate) > 0.3
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: The newest patients of {{ $labels.cohort }} lack {{ $labels.variable }}
          action: Ask the lab whether its feed stopped or a code or unit changed. `sprime inspect` shows which.

      - alert: SprimeValuesShifted
        expr: max by (job, cohort, group, variable) (abs(sprime_recent_shift)) > 1.5
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.variable }} has shifted among the newest patients of {{ $labels.cohort }}"
          action: Ask the lab whether a unit or an assay changed. Distrust the model until you know.

  - name: sprime-coefficients
    # A look back over two weeks is costly, so it is taken on fewer samples.
    interval: 4m
    rules:
      - record: covariate:sprime_coefficient_low:max
        expr: max by (job, cohort, group, covariate) (sprime_coefficient_low)
      - record: covariate:sprime_coefficient_high:max
        expr: max by (job, cohort, group, covariate) (sprime_coefficient_high)

      # Intervals are compared, not the estimate with an interval: the lasso may shrink an estimate out
      # of its own interval, and one estimate in six falls outside that of an independent window.
      - alert: SprimeCoefficientMoved
        expr: |
          covariate:sprime_coefficient_low:max > min_over_time(covariate:sprime_coefficient_high:max[14d])
          or covariate:sprime_coefficient_high:max < max_over_time(covariate:sprime_coefficient_low:max[14d])
        for: 4m
        labels: { severity: info }
        annotations:
          summary: "{{ $labels.covariate }} in {{ $labels.cohort }} has moved clear of its earlier interval"
          action: Rule out a change in the feed first. Then have a statistician look at the patients and their care.
