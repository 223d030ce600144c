# promtool test rules deploy/prometheus/alerts.test.yml
# Each test asks for all of ALERTS, so it also shows that no other alert fires.
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: a healthy feed, with the mishaps that are normal
    interval: 1m
    input_series:
      # A restart, a backlog that drains, and a quiet hour.
      - { series: 'up{job="sprime", instance="a"}', values: "1x20 0 1x220" }
      - { series: 'sprime_component_ok{job="sprime", component="cohort"}', values: "1x20 0x5 1x220" }
      - { series: 'sprime_lag_messages{job="sprime", topic="labs"}', values: "0x20 90000-1500x60 0+1x160" }
      - {
          series: 'sprime_messages_total{job="sprime", topic="labs"}',
          values: "0+600x20 0+600x60 36000x60 36600+600x100",
        }
      - {
          series: 'sprime_dead_letters_total{job="sprime", code="late"}',
          values: "0+1x20 0+1x60 60x60 61+1x100",
        }
      - {
          series: 'sprime_refit_overdue_seconds{job="sprime", cohort="kidney"}',
          values: "0x20 60+60x5 0x220",
        }
      - { series: 'sprime_refit_failures_total{job="sprime", cohort="kidney"}', values: "0x240" }
      - { series: 'sprime_missing_rate{job="sprime", cohort="kidney", variable="crp"}', values: "0.6x240" }
      - {
          series: 'sprime_recent_missing_rate{job="sprime", cohort="kidney", variable="crp"}',
          values: "0.5+0.001x240",
        }
      - {
          series: 'sprime_recent_shift{job="sprime", cohort="kidney", variable="crp"}',
          values: "-0.5+0.004x240",
        }
      - {
          series: 'sprime_effect_low{job="sprime", cohort="kidney", covariate="crp"}',
          values: "0.1x120 0.18x120",
        }
      - {
          series: 'sprime_effect_high{job="sprime", cohort="kidney", covariate="crp"}',
          values: "0.2x120 0.28x120",
        }
      - { series: 'sprime_covariate_info{job="sprime", cohort="kidney", covariate="crp"}', values: "1x240" }
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertstate="firing"}[4h])
        eval_time: 4h
        exp_samples: []

  - name: a node is down
    interval: 1m
    input_series:
      - { series: 'up{job="sprime", instance="a"}', values: "1x10" }
      - { series: 'up{job="sprime", instance="b"}', values: "1x5 0x5" }
    promql_expr_test:
      - expr: &firing count by (alertname, instance, topic, code, variable, covariate) (ALERTS{alertstate="firing"})
        eval_time: 10m
        exp_samples: [{ labels: '{alertname="SprimeNodeDown", instance="b"}', value: 1 }]

  - name: no node is left to scrape
    interval: 1m
    promql_expr_test:
      - expr: *firing
        eval_time: 10m
        exp_samples: [{ labels: '{alertname="SprimeNodeDown"}', value: 1 }]

  - name: the broker is away
    interval: 1m
    input_series:
      - &up { series: 'up{job="sprime", instance="a"}', values: "1x240" }
      - { series: 'sprime_component_ok{job="sprime", instance="a", component="broker"}', values: "1x5 0x15" }
    promql_expr_test:
      - expr: *firing
        eval_time: 20m
        exp_samples: [{ labels: '{alertname="SprimeNodeNotReady", instance="a"}', value: 1 }]

  - name: lag grows
    interval: 1m
    input_series:
      - *up
      - { series: 'sprime_lag_messages{job="sprime", topic="labs", partition="0"}', values: "0+100x40" }
      - { series: 'sprime_lag_messages{job="sprime", topic="labs", partition="1"}', values: "0+100x40" }
    promql_expr_test:
      - expr: *firing
        eval_time: 40m
        exp_samples: [{ labels: '{alertname="SprimeLagGrowing", topic="labs"}', value: 1 }]

  - name: one node's heap fills, while another's process is large and within its limit
    interval: 1m
    input_series:
      - *up
      - {
          series: 'sprime_memory_used_ratio{job="sprime", instance="a", limit="heap"}',
          values: "0.5+0.01x20",
        }
      - { series: 'sprime_memory_used_ratio{job="sprime", instance="b", limit="process"}', values: "0.7x20" }
    promql_expr_test:
      - expr: *firing
        eval_time: 20m
        exp_samples: [{ labels: '{alertname="SprimeMemoryShort", instance="a"}', value: 1 }]

  - name: a refit is owed and does not come
    interval: 1m
    input_series:
      - *up
      - { series: 'sprime_refit_overdue_seconds{job="sprime", cohort="kidney"}', values: "0+60x30" }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="SprimeModelStale"}', value: 1 }]

  - name: refits fail, one of them before its group's first scrape, and then stop failing
    interval: 1m
    input_series:
      - *up
      - {
          series: 'sprime_refit_failures_total{job="sprime", cohort="kidney", group="north"}',
          values: "0x40 1x60",
        }
      - {
          series: 'sprime_refit_failures_total{job="sprime", cohort="kidney", group="west"}',
          values: "_x40 1x60",
        }
    promql_expr_test:
      - expr: *firing
        eval_time: 50m
        exp_samples: [{ labels: '{alertname="SprimeRefitsFailing"}', value: 2 }]
      - expr: *firing
        eval_time: 90m
        exp_samples: []

  - name: a feed falls silent
    interval: 1m
    input_series:
      - *up
      - { series: 'sprime_messages_total{job="sprime", topic="labs"}', values: "0+600x10 6000x180" }
      - { series: 'sprime_messages_total{job="sprime", topic="admissions"}', values: "0+1x190" }
    promql_expr_test:
      - expr: *firing
        eval_time: 3h
        exp_samples: [{ labels: '{alertname="SprimeFeedSilent", topic="labs"}', value: 1 }]

  - name: dead letters rise
    interval: 1m
    input_series:
      - *up
      - { series: 'sprime_messages_total{job="sprime", topic="labs"}', values: "0+600x40" }
      - { series: 'sprime_dead_letters_total{job="sprime", code="bad_time"}', values: "0x20 60+60x20" }
      - { series: 'sprime_dead_letters_total{job="sprime", code="late"}', values: "0+1x40" }
    promql_expr_test:
      - expr: *firing
        eval_time: 40m
        exp_samples: [{ labels: '{alertname="SprimeDeadLettersRising", code="bad_time"}', value: 1 }]

  - name: a lab's feed drops out
    interval: 1m
    input_series:
      - *up
      - {
          series: 'sprime_missing_rate{job="sprime", cohort="kidney", variable="crp"}',
          values: "0.25+0.01x10",
        }
      - {
          series: 'sprime_recent_missing_rate{job="sprime", cohort="kidney", variable="crp"}',
          values: "0.25+0.07x10",
        }
    promql_expr_test:
      - expr: *firing
        eval_time: 10m
        exp_samples: [{ labels: '{alertname="SprimeMissingRateJumped", variable="crp"}', value: 1 }]

  - name: a lab changes units
    interval: 1m
    input_series:
      - *up
      - { series: 'sprime_recent_shift{job="sprime", cohort="kidney", variable="crp"}', values: "0x5 -2.3x5" }
    promql_expr_test:
      - expr: *firing
        eval_time: 10m
        exp_samples: [{ labels: '{alertname="SprimeValuesShifted", variable="crp"}', value: 1 }]

  - name: effects move, up and down, while their group moves to another node
    interval: 1m
    input_series:
      - *up
      - {
          series: 'sprime_effect_low{job="sprime", cohort="kidney", instance="a", covariate="lactate"}',
          values: "0.02x20",
        }
      - {
          series: 'sprime_effect_high{job="sprime", cohort="kidney", instance="a", covariate="lactate"}',
          values: "0.08x20",
        }
      - {
          series: 'sprime_effect_low{job="sprime", cohort="kidney", instance="b", covariate="lactate"}',
          values: "_x20 0.27x40",
        }
      - {
          series: 'sprime_effect_high{job="sprime", cohort="kidney", instance="b", covariate="lactate"}',
          values: "_x20 0.33x40",
        }
      - {
          series: 'sprime_effect_low{job="sprime", cohort="kidney", covariate="urea"}',
          values: "0.1x20 -0.1x40",
        }
      - {
          series: 'sprime_effect_high{job="sprime", cohort="kidney", covariate="urea"}',
          values: "0.2x20 0x40",
        }
      - {
          series: 'sprime_covariate_info{job="sprime", cohort="kidney", instance="a", covariate="lactate"}',
          values: "1x24",
        }
      - {
          series: 'sprime_covariate_info{job="sprime", cohort="kidney", instance="b", covariate="lactate"}',
          values: "_x20 1x40",
        }
      - {
          series: 'sprime_covariate_info{job="sprime", cohort="kidney", covariate="urea", caveat="mostly imputed"}',
          values: "1x60",
        }
    promql_expr_test:
      - expr: *firing
        eval_time: 1h
        exp_samples:
          - { labels: '{alertname="SprimeCoefficientMoved", covariate="lactate"}', value: 1 }
          - { labels: '{alertname="SprimeCoefficientMoved", covariate="urea"}', value: 1 }
    alert_rule_test:
      - alertname: SprimeCoefficientMoved
        eval_time: 1h
        exp_alerts:
          - exp_labels: { job: sprime, cohort: kidney, severity: info, covariate: lactate }
            exp_annotations:
              summary: The effect of lactate in kidney has moved clear of its earlier interval
              action: &moved Rule out a change in the feed first. Then have a statistician look at the patients and their care.
          - exp_labels:
              { job: sprime, cohort: kidney, severity: info, covariate: urea, caveat: mostly imputed }
            exp_annotations:
              summary: The effect of urea (mostly imputed) in kidney has moved clear of its earlier interval
              action: *moved

  - name: a model is weak, and another has a lesser warning
    interval: 4m
    input_series:
      - *up
      - {
          series: 'sprime_model_warning_info{job="sprime", cohort="weak", code="weak-model"}',
          values: "1x20",
        }
      - {
          series: 'sprime_model_warning_info{job="sprime", cohort="gappy", code="mostly-missing"}',
          values: "1x20",
        }
    promql_expr_test:
      - expr: &firingByCohort count by (alertname, cohort, score) (ALERTS{alertstate="firing"})
        eval_time: 80m
        exp_samples:
          - { labels: '{alertname="SprimeModelWeak", cohort="weak"}', value: 1 }

  - name: good forecasts, and scores that are far off but rest on few events
    interval: 4m
    input_series:
      - *up
      - { series: 'sprime_validation_episodes{job="sprime", cohort="good"}', values: "4000x20" }
      - { series: 'sprime_validation_events{job="sprime", cohort="good"}', values: "540x20" }
      - { series: 'sprime_validation_expected_events{job="sprime", cohort="good"}', values: "500x20" }
      - { series: 'sprime_validation_auc{job="sprime", cohort="good"}', values: "0.81x20" }
      - { series: 'sprime_validation_auc_standard_error{job="sprime", cohort="good"}', values: "0.011x20" }
      - { series: 'sprime_model_auc{job="sprime", cohort="good"}', values: "0.84x20" }
      - { series: 'sprime_validation_calibration_slope{job="sprime", cohort="good"}', values: "0.88x20" }
      - {
          series: 'sprime_validation_calibration_slope_standard_error{job="sprime", cohort="good"}',
          values: "0.03x20",
        }
      - { series: 'sprime_validation_episodes{job="sprime", cohort="small"}', values: "300x20" }
      - { series: 'sprime_validation_events{job="sprime", cohort="small"}', values: "33x20" }
      - { series: 'sprime_validation_expected_events{job="sprime", cohort="small"}', values: "22x20" }
      - { series: 'sprime_validation_auc{job="sprime", cohort="small"}', values: "0.85x2 0.62x18" }
      - { series: 'sprime_validation_auc_standard_error{job="sprime", cohort="small"}', values: "0.055x20" }
      - { series: 'sprime_model_auc{job="sprime", cohort="small"}', values: "0.78x20" }
      - { series: 'sprime_validation_calibration_slope{job="sprime", cohort="small"}', values: "0.5x20" }
      - {
          series: 'sprime_validation_calibration_slope_standard_error{job="sprime", cohort="small"}',
          values: "0.2x20",
        }
      - { series: 'sprime_validation_episodes{job="sprime", cohort="tiny"}', values: "120x20" }
      - { series: 'sprime_validation_events{job="sprime", cohort="tiny"}', values: "12x20" }
      - { series: 'sprime_validation_expected_events{job="sprime", cohort="tiny"}', values: "4x20" }
      - { series: 'sprime_validation_auc{job="sprime", cohort="tiny"}', values: "0.3x20" }
      - { series: 'sprime_validation_auc_standard_error{job="sprime", cohort="tiny"}', values: "0.07x20" }
      - { series: 'sprime_validation_calibration_slope{job="sprime", cohort="tiny"}', values: "0.1x20" }
      - {
          series: 'sprime_validation_calibration_slope_standard_error{job="sprime", cohort="tiny"}',
          values: "0.25x20",
        }
      - { series: 'sprime_validation_episodes{job="sprime", cohort="withheld"}', values: "150x20" }
      - { series: 'sprime_validation_expected_events{job="sprime", cohort="withheld"}', values: "14x20" }
    promql_expr_test:
      - expr: *firingByCohort
        eval_time: 80m
        exp_samples: []

  - name: the AUC falls to chance, below the model's own, and below what it was
    interval: 4m
    input_series:
      - *up
      - { series: 'sprime_validation_events{job="sprime", cohort="chance"}', values: "400x20" }
      - { series: 'sprime_validation_auc{job="sprime", cohort="chance"}', values: "0.52x20" }
      - { series: 'sprime_validation_auc_standard_error{job="sprime", cohort="chance"}', values: "0.015x20" }
      - { series: 'sprime_validation_events{job="sprime", cohort="leaky"}', values: "400x20" }
      - { series: 'sprime_validation_auc{job="sprime", cohort="leaky"}', values: "0.75x20" }
      - { series: 'sprime_validation_auc_standard_error{job="sprime", cohort="leaky"}', values: "0.015x20" }
      - { series: 'sprime_model_auc{job="sprime", cohort="leaky"}', values: "0.9x20" }
      - { series: 'sprime_validation_events{job="sprime", cohort="fallen"}', values: "400x20" }
      - { series: 'sprime_validation_auc{job="sprime", cohort="fallen"}', values: "0.85x2 0.72x18" }
      - { series: 'sprime_validation_auc_standard_error{job="sprime", cohort="fallen"}', values: "0.015x20" }
      - { series: 'sprime_model_auc{job="sprime", cohort="fallen"}', values: "0.73x20" }
    promql_expr_test:
      - expr: *firingByCohort
        eval_time: 80m
        exp_samples:
          - { labels: '{alertname="SprimeDiscriminationLost", cohort="chance"}', value: 1 }
          - { labels: '{alertname="SprimeDiscriminationLost", cohort="leaky"}', value: 1 }
          - { labels: '{alertname="SprimeDiscriminationLost", cohort="fallen"}', value: 1 }

  - name: calibration drifts either way, for a risk and for a number
    interval: 4m
    input_series:
      - *up
      - { series: 'sprime_validation_events{job="sprime", cohort="more"}', values: "280x20" }
      - { series: 'sprime_validation_expected_events{job="sprime", cohort="more"}', values: "200x20" }
      - { series: 'sprime_validation_events{job="sprime", cohort="fewer"}', values: "140x20" }
      - { series: 'sprime_validation_expected_events{job="sprime", cohort="fewer"}', values: "200x20" }
      - { series: 'sprime_validation_episodes{job="sprime", cohort="extreme"}', values: "4000x20" }
      - { series: 'sprime_validation_events{job="sprime", cohort="extreme"}', values: "500x20" }
      - { series: 'sprime_validation_calibration_slope{job="sprime", cohort="extreme"}', values: "0.6x20" }
      - {
          series: 'sprime_validation_calibration_slope_standard_error{job="sprime", cohort="extreme"}',
          values: "0.05x20",
        }
      - { series: 'sprime_validation_episodes{job="sprime", cohort="number"}', values: "1500x20" }
      - { series: 'sprime_validation_calibration_slope{job="sprime", cohort="number"}', values: "1.4x20" }
      - {
          series: 'sprime_validation_calibration_slope_standard_error{job="sprime", cohort="number"}',
          values: "0.03x20",
        }
    promql_expr_test:
      - expr: *firingByCohort
        eval_time: 80m
        exp_samples:
          - {
              labels: '{alertname="SprimeCalibrationDrifted", cohort="more", score="observed over expected"}',
              value: 1,
            }
          - {
              labels: '{alertname="SprimeCalibrationDrifted", cohort="fewer", score="observed over expected"}',
              value: 1,
            }
          - {
              labels: '{alertname="SprimeCalibrationDrifted", cohort="extreme", score="calibration slope"}',
              value: 1,
            }
          - {
              labels: '{alertname="SprimeCalibrationDrifted", cohort="number", score="calibration slope"}',
              value: 1,
            }

  - name: events stop coming, so that their count is zero or withheld
    interval: 4m
    input_series:
      - *up
      - { series: 'sprime_validation_episodes{job="sprime", cohort="none"}', values: "900x20" }
      - { series: 'sprime_validation_events{job="sprime", cohort="none"}', values: "0x20" }
      - { series: 'sprime_validation_expected_events{job="sprime", cohort="none"}', values: "100x20" }
      - { series: 'sprime_validation_episodes{job="sprime", cohort="withheld"}', values: "900x20" }
      - { series: 'sprime_validation_expected_events{job="sprime", cohort="withheld"}', values: "100x20" }
    promql_expr_test:
      - expr: *firingByCohort
        eval_time: 80m
        exp_samples:
          - { labels: '{alertname="SprimeEventsMissing", cohort="none"}', value: 1 }
          - { labels: '{alertname="SprimeEventsMissing", cohort="withheld"}', value: 1 }

  - name: pending episodes pile up in one cohort, mature in another, and await their first follow-up in a third
    interval: 4m
    input_series:
      - *up
      - { series: 'sprime_window_patients_pending{job="sprime", cohort="stuck"}', values: "1000+20x20" }
      - { series: 'sprime_window_patients_with_outcome{job="sprime", cohort="stuck"}', values: "3000x20" }
      - { series: 'sprime_window_patients_pending{job="sprime", cohort="growing"}', values: "1000+20x20" }
      - {
          series: 'sprime_window_patients_with_outcome{job="sprime", cohort="growing"}',
          values: "3000+20x20",
        }
      - { series: 'sprime_window_patients_pending{job="sprime", cohort="new"}', values: "0+20x20" }
      - { series: 'sprime_window_patients_with_outcome{job="sprime", cohort="new"}', values: "0x20" }
    promql_expr_test:
      - expr: *firingByCohort
        eval_time: 80m
        exp_samples:
          - { labels: '{alertname="SprimeEpisodesNotMaturing", cohort="stuck"}', value: 1 }

  - name: a source falls silent in stream time, and another for a moment
    interval: 1m
    input_series:
      - *up
      - { series: 'sprime_source_silent{job="sprime", cohort="a", topic="deaths"}', values: "0x5 1x15" }
      - { series: 'sprime_source_silent{job="sprime", cohort="a", topic="labs"}', values: "0x17 1x3" }
    promql_expr_test:
      - expr: *firing
        eval_time: 20m
        exp_samples:
          - { labels: '{alertname="SprimeSourceSilent", topic="deaths"}', value: 1 }

  - name: no model serves, but a small group that has none is let be
    interval: 1m
    input_series:
      - *up
      - { series: 'sprime_serving{job="sprime", cohort="unapproved", group="north"}', values: "0x40" }
      - { series: 'sprime_model_version{job="sprime", cohort="unapproved", group="north"}', values: "3x40" }
      - { series: 'sprime_serving{job="sprime", cohort="unapproved", group="west"}', values: "1x40" }
      - { series: 'sprime_serving{job="sprime", cohort="empty"}', values: "0x40" }
      - { series: 'sprime_serving{job="sprime", cohort="uneven", group="large"}', values: "1x40" }
      - { series: 'sprime_serving{job="sprime", cohort="uneven", group="small"}', values: "0x40" }
    promql_expr_test:
      - expr: *firingByCohort
        eval_time: 40m
        exp_samples:
          - { labels: '{alertname="SprimeNoServingModel", cohort="unapproved"}', value: 1 }
          - { labels: '{alertname="SprimeNoServingModel", cohort="empty"}', value: 1 }

  - name: a shadow is clearly better, where another is so by chance, and a third serves by now
    interval: 4m
    input_series:
      - *up
      - { series: 'sprime_validation_auc{job="sprime", cohort="ranks"}', values: "0.72x20" }
      - { series: 'sprime_shadow_auc{job="sprime", cohort="ranks"}', values: "0.8x20" }
      - { series: 'sprime_validation_auc_standard_error{job="sprime", cohort="ranks"}', values: "0.015x20" }
      - { series: 'sprime_shadow_auc_standard_error{job="sprime", cohort="ranks"}', values: "0.015x20" }
      - { series: 'sprime_shadow_events{job="sprime", cohort="ranks"}', values: "200x20" }
      - { series: 'sprime_shadow_version{job="sprime", cohort="ranks"}', values: "9x20" }
      - { series: 'sprime_validation_auc{job="sprime", cohort="chance"}', values: "0.72x20" }
      - { series: 'sprime_shadow_auc{job="sprime", cohort="chance"}', values: "0.8x20" }
      - { series: 'sprime_validation_auc_standard_error{job="sprime", cohort="chance"}', values: "0.04x20" }
      - { series: 'sprime_shadow_auc_standard_error{job="sprime", cohort="chance"}', values: "0.04x20" }
      - { series: 'sprime_shadow_events{job="sprime", cohort="chance"}', values: "200x20" }
      - { series: 'sprime_shadow_version{job="sprime", cohort="chance"}', values: "9x20" }
      - { series: 'sprime_validation_auc{job="sprime", cohort="approved"}', values: "0.72x20" }
      - { series: 'sprime_shadow_auc{job="sprime", cohort="approved"}', values: "0.8x20" }
      - {
          series: 'sprime_validation_auc_standard_error{job="sprime", cohort="approved"}',
          values: "0.015x20",
        }
      - { series: 'sprime_shadow_auc_standard_error{job="sprime", cohort="approved"}', values: "0.015x20" }
      - { series: 'sprime_shadow_events{job="sprime", cohort="approved"}', values: "200x20" }
      - { series: 'sprime_validation_auc{job="sprime", cohort="calibrated"}', values: "0.8x20" }
      - { series: 'sprime_shadow_auc{job="sprime", cohort="calibrated"}', values: "0.8x20" }
      - {
          series: 'sprime_validation_auc_standard_error{job="sprime", cohort="calibrated"}',
          values: "0.015x20",
        }
      - { series: 'sprime_shadow_auc_standard_error{job="sprime", cohort="calibrated"}', values: "0.015x20" }
      - { series: 'sprime_shadow_events{job="sprime", cohort="calibrated"}', values: "200x20" }
      - { series: 'sprime_shadow_version{job="sprime", cohort="calibrated"}', values: "9x20" }
      - {
          series: 'sprime_validation_observed_over_expected{job="sprime", cohort="calibrated"}',
          values: "1.5x20",
        }
      - {
          series: 'sprime_validation_observed_over_expected_standard_error{job="sprime", cohort="calibrated"}',
          values: "0.1x20",
        }
      - {
          series: 'sprime_shadow_observed_over_expected{job="sprime", cohort="calibrated"}',
          values: "1.02x20",
        }
      - { series: 'sprime_validation_r2{job="sprime", cohort="number"}', values: "0.3x20" }
      - { series: 'sprime_shadow_r2{job="sprime", cohort="number"}', values: "0.5x20" }
      - { series: 'sprime_shadow_episodes{job="sprime", cohort="number"}', values: "900x20" }
      - { series: 'sprime_shadow_version{job="sprime", cohort="number"}', values: "9x20" }
    promql_expr_test:
      - expr: *firingByCohort
        eval_time: 80m
        exp_samples:
          - { labels: '{alertname="SprimeShadowBetter", cohort="ranks"}', value: 1 }
          - { labels: '{alertname="SprimeShadowBetter", cohort="calibrated"}', value: 1 }
          - { labels: '{alertname="SprimeShadowBetter", cohort="number"}', value: 1 }

  - name: forecasts come late for long in one cohort, and only in a backlog in another
    interval: 1m
    input_series:
      - *up
      - { series: 'sprime_forecasts_total{job="sprime", cohort="slow"}', values: "0+10x120" }
      - {
          series: 'sprime_forecast_doubts_total{job="sprime", cohort="slow", doubt="late"}',
          values: "0+4x120",
        }
      - { series: 'sprime_forecasts_total{job="sprime", cohort="restarted"}', values: "0+10x120" }
      - {
          series: 'sprime_forecast_doubts_total{job="sprime", cohort="restarted", doubt="late"}',
          values: "0+10x20 200x100",
        }
    promql_expr_test:
      - expr: *firingByCohort
        eval_time: 2h
        exp_samples:
          - { labels: '{alertname="SprimeForecastsInDoubt", cohort="slow"}', value: 1 }

  - name: alerts surge in one cohort, and keep their rate in another
    interval: 4m
    input_series:
      - *up
      - { series: 'sprime_alerts_total{job="sprime", cohort="surging"}', values: "0+1x60" }
      - { series: 'sprime_validation_alerts_per_day{job="sprime", cohort="surging"}', values: "20x60" }
      - { series: 'sprime_alerts_total{job="sprime", cohort="busy"}', values: "0+1x60" }
      - { series: 'sprime_validation_alerts_per_day{job="sprime", cohort="busy"}', values: "360x60" }
    promql_expr_test:
      - expr: *firingByCohort
        eval_time: 4h
        exp_samples:
          - { labels: '{alertname="SprimeAlertsSurging", cohort="surging"}', value: 1 }
