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

      - alert: SprimeMemoryShort
        expr: sprime_memory_used_ratio{limit="heap"} > 0.6 or sprime_memory_used_ratio{limit="process"} > 0.8
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: The {{ $labels.limit }} of {{ $labels.instance }} is at {{ $value | humanizePercentage }} of its limit
          action: Raise --max-old-space-size for the heap, or the container's memory for the process. Or shrink the windows.

      - alert: SprimeRefitsFailing
        # The second half catches a failure before the group's first scrape, from which no rise is seen.
        expr: |
          sum by (job, cohort, group) (increase(sprime_refit_failures_total[30m])) > 0
          or sum by (job, cohort, group) (sprime_refit_failures_total unless sprime_refit_failures_total offset 30m) > 0
        labels: { severity: warning }
        annotations:
          summary: A refit of {{ $labels.cohort }} failed or passed its time limit, and the last model stays in use
          action: The log has the cause. If it ran out of time or memory, raise kafka.refitTimeout or the memory limit, or shorten the window.

  - name: sprime-feed
    rules:
      - alert: SprimeFeedSilent
        expr: sum by (job, topic) (rate(sprime_messages_total[10m])) == 0
        for: 2h
        labels: { severity: warning }
        annotations:
          summary: No message on {{ $labels.topic }} for two hours
          action: Check the system that sends it. For a feed that comes in daily batches, lengthen `for`.

      - alert: SprimeSourceSilent
        expr: max by (job, topic) (sprime_source_silent) == 1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.topic }} has brought nothing new, while the other sources have moved on"
          action: Check the system that sends it. Unless the source has maxSilence, events that it misses count as none.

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
          summary: The newest episodes of {{ $labels.cohort }} lack {{ $labels.variable }}
          action: Ask the lab whether its feed stopped or a code or unit changed. `sprime inspect` shows which.

      - alert: SprimeValuesShifted
        expr: max by (job, cohort, group, variable) (abs(sprime_recent_shift)) > 1.5
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.variable }} has shifted among the newest episodes of {{ $labels.cohort }}"
          action: Ask the lab whether a unit or an assay changed. Distrust the model until you know.

  - name: sprime-forecasts
    rules:
      # A small group may never have a model, so one with no version counts only if its whole cohort serves none.
      - alert: SprimeNoServingModel
        expr: |
          max by (job, cohort, group) (sprime_serving) == 0 and max by (job, cohort, group) (sprime_model_version)
          or on (job, cohort) max by (job, cohort) (sprime_serving) == 0
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: No model serves in {{ $labels.cohort }}, so no forecast is made
          action: "`sprime models list` shows the versions. Choose one with `sprime models serve`, or wait for enough outcomes."

      # The errors are added as if the two scores were independent, which overstates the error of their difference.
      - record: group:sprime_shadow_auc:clearly_better
        expr: |
          sprime_shadow_auc - sprime_validation_auc >= 0.02
          and sprime_shadow_auc - sprime_validation_auc
            > 2 * sqrt(sprime_shadow_auc_standard_error ^ 2 + sprime_validation_auc_standard_error ^ 2)
      - record: group:sprime_shadow_observed_over_expected:clearly_better
        expr: |
          abs(sprime_shadow_observed_over_expected - 1) < 0.1
          and (sprime_validation_observed_over_expected < 0.8 or sprime_validation_observed_over_expected > 1.25)
          and abs(sprime_validation_observed_over_expected - 1) > 3 * sprime_validation_observed_over_expected_standard_error
          and sprime_shadow_auc > sprime_validation_auc - 0.01

      - alert: SprimeShadowBetter
        expr: |
          max by (job, cohort, group) (
            (
              (group:sprime_shadow_auc:clearly_better or group:sprime_shadow_observed_over_expected:clearly_better)
              and sprime_shadow_events >= 30
            )
            or (sprime_shadow_r2 - sprime_validation_r2 >= 0.1 and sprime_shadow_episodes >= 500)
          )
          and max by (job, cohort, group) (sprime_shadow_version)
        for: 1h
        labels: { severity: info }
        annotations:
          summary: The latest model of {{ $labels.cohort }} forecasts clearly better than the one that serves
          action: Compare them with `sprime models list`, and have the newer one approved with `sprime models serve`.

      - alert: SprimeForecastsInDoubt
        expr: |
          sum by (job, cohort, doubt) (increase(sprime_forecast_doubts_total{doubt!="source_silent"}[1h])) >= 10
          and sum by (job, cohort, doubt) (increase(sprime_forecast_doubts_total[1h]))
            > on (job, cohort) group_left 0.2 * sum by (job, cohort) (increase(sprime_forecasts_total[1h]))
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: Over a fifth of the forecasts of {{ $labels.cohort }} carry the doubt {{ $labels.doubt }}
          action: For late, look at the lag and the feed's delay. For unusual_input, ask whether a unit changed.

      - alert: SprimeAlertsSurging
        expr: |
          sum by (job, cohort) (increase(sprime_alerts_total[6h])) >= 15
          and 4 * sum by (job, cohort) (increase(sprime_alerts_total[6h]))
            > 3 * sum by (job, cohort) (max by (job, cohort, group) (sprime_validation_alerts_per_day))
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.cohort }} raises over three times its usual number of alerts"
          action: Rule out a backlog, a changed unit and a new serving model. `sprime models serve` rolls a model back.

  - name: sprime-models
    # A look back over weeks is costly, so it is taken on fewer samples.
    interval: 4m
    rules:
      - record: group:sprime_window_patients_pending:max
        expr: max by (job, cohort, group) (sprime_window_patients_pending)
      - record: group:sprime_window_patients_with_outcome:max
        expr: max by (job, cohort, group) (sprime_window_patients_with_outcome)
      - record: group:sprime_validation_events:max
        expr: max by (job, cohort, group) (sprime_validation_events)
      - record: group:sprime_validation_expected_events:max
        expr: max by (job, cohort, group) (sprime_validation_expected_events)
      # A score is judged by the ends of three standard errors, which few events make far apart.
      - record: group:sprime_validation_auc:at_most
        expr: max by (job, cohort, group) (sprime_validation_auc + 3 * sprime_validation_auc_standard_error)
      - record: group:sprime_validation_auc:at_least
        expr: min by (job, cohort, group) (sprime_validation_auc - 3 * sprime_validation_auc_standard_error)
      - record: covariate:sprime_effect_low:max
        expr: max by (job, cohort, group, covariate) (sprime_effect_low)
      - record: covariate:sprime_effect_high:max
        expr: max by (job, cohort, group, covariate) (sprime_effect_high)

      - alert: SprimeModelWeak
        expr: max by (job, cohort, group) (sprime_model_warning_info{code="weak-model"})
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: The model of {{ $labels.cohort }} does no better than one with no covariates
          action: Do not act on its forecasts. Check that the outcome and the covariates arrive, or lengthen the window.

      - alert: SprimeEpisodesNotMaturing
        expr: |
          group:sprime_window_patients_pending:max - min_over_time(group:sprime_window_patients_pending:max[3d]) >= 50
          and changes(group:sprime_window_patients_with_outcome:max[3d]) == 0
          and group:sprime_window_patients_with_outcome:max > 0
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: Pending episodes of {{ $labels.cohort }} pile up, and the number fitted has not moved in three days
          action: Look for a source that is stuck in the past, or an outcome that has stopped coming.

      # A count from 1 to 10 has no series. Where 30 are expected, chance gives so few once in 40,000 times.
      - alert: SprimeEventsMissing
        expr: |
          group:sprime_validation_expected_events:max >= 30
          and max by (job, cohort, group) (sprime_validation_episodes - sprime_validation_expected_events) >= 30
          unless group:sprime_validation_events:max > 0
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: Hardly any of the events that were forecast in {{ $labels.cohort }} have been reported
          action: Ask whether the outcome's feed stopped or its code changed. Until then, models learn that nothing happens.

      - alert: SprimeDiscriminationLost
        expr: |
          (
            group:sprime_validation_auc:at_most < 0.6
            or group:sprime_validation_auc:at_most < max by (job, cohort, group) (sprime_model_auc) - 0.03
            or group:sprime_validation_auc:at_most < max_over_time(group:sprime_validation_auc:at_least[90d])
          )
          and group:sprime_validation_events:max >= 30
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: The forecasts of {{ $labels.cohort }} no longer tell high risks from low as they should
          action: Look for a covariate that has gone missing or shifted, or that comes after the forecast is made.

      - alert: SprimeCalibrationDrifted
        expr: |
          label_replace(
            (
              group:sprime_validation_events:max < 0.8 * group:sprime_validation_expected_events:max
              or group:sprime_validation_events:max > 1.25 * group:sprime_validation_expected_events:max
            )
            and abs(group:sprime_validation_events:max - group:sprime_validation_expected_events:max)
              > 3 * sqrt(group:sprime_validation_expected_events:max)
            and group:sprime_validation_events:max > 0
            and group:sprime_validation_expected_events:max >= 20,
            "score", "observed over expected", "", ""
          )
          or label_replace(
            max by (job, cohort, group) (
              (sprime_validation_calibration_slope < 0.8 or sprime_validation_calibration_slope > 1.25)
              and abs(sprime_validation_calibration_slope - 1) > 3 * sprime_validation_calibration_slope_standard_error
              and sprime_validation_episodes >= 100
              unless sprime_validation_events < 30
            ),
            "score", "calibration slope", "", ""
          )
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: The {{ $labels.score }} of {{ $labels.cohort }} is far from 1
          action: Do not take its forecasts at face value. Rule out the feed, then refit more often or shorten the window.

      # Intervals are compared, as one effect in six falls outside the interval of an independent window.
      - alert: SprimeCoefficientMoved
        expr: |
          (
            covariate:sprime_effect_low:max > min_over_time(covariate:sprime_effect_high:max[14d])
            or covariate:sprime_effect_high:max < max_over_time(covariate:sprime_effect_low:max[14d])
          )
          * on (job, cohort, group, covariate) group_left (caveat)
          topk by (job, cohort, group, covariate) (1, sprime_covariate_info)
        for: 4m
        labels: { severity: info }
        annotations:
          summary: >-
            The effect of {{ $labels.covariate }}{{ with $labels.caveat }} ({{ . }}){{ end }}
            in {{ $labels.cohort }} has moved clear of its earlier interval
          action: Rule out a change in the feed first. Then have a statistician look at the patients and their care.
