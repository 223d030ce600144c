# promtool test rules deploy/prometheus/alerts.test.yml
# Each test asks for all of ALERTS, so it also shows that no other alert fires. A sample is a minute.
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
          series: 'sprime_coefficient_low{job="sprime", cohort="kidney", covariate="crp"}',
          values: "0.1x120 0.18x120",
        }
      - {
          series: 'sprime_coefficient_high{job="sprime", cohort="kidney", covariate="crp"}',
          values: "0.2x120 0.28x120",
        }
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

  - name: coefficients move, up and down, while their group moves to another node
    interval: 1m
    input_series:
      - *up
      - {
          series: 'sprime_coefficient_low{job="sprime", instance="a", covariate="lactate"}',
          values: "0.02x20",
        }
      - {
          series: 'sprime_coefficient_high{job="sprime", instance="a", covariate="lactate"}',
          values: "0.08x20",
        }
      - {
          series: 'sprime_coefficient_low{job="sprime", instance="b", covariate="lactate"}',
          values: "_x20 0.27x40",
        }
      - {
          series: 'sprime_coefficient_high{job="sprime", instance="b", covariate="lactate"}',
          values: "_x20 0.33x40",
        }
      - { series: 'sprime_coefficient_low{job="sprime", covariate="urea"}', values: "0.1x20 -0.1x40" }
      - { series: 'sprime_coefficient_high{job="sprime", covariate="urea"}', values: "0.2x20 0x40" }
    promql_expr_test:
      - expr: *firing
        eval_time: 1h
        exp_samples:
          - { labels: '{alertname="SprimeCoefficientMoved", covariate="lactate"}', value: 1 }
          - { labels: '{alertname="SprimeCoefficientMoved", covariate="urea"}', value: 1 }
