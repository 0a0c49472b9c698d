format: jb-book
root: book/start
parts:
  - caption: 1. Distributions
    chapters:
      - file: book/01_distributions/1_describing_a_record
      - file: book/01_distributions/2_probability_models
      - file: book/01_distributions/3_seasons_and_memory
  - caption: 2. Estimation
    chapters:
      - file: book/02_estimation/1_likelihood
      - file: book/02_estimation/2_other_estimators
      - file: book/02_estimation/3_bayesian_estimation
      - file: book/02_estimation/4_choosing_a_model
  - caption: 3. Multivariate models
    chapters:
      - file: book/03_joint_models/1_two_variables
      - file: book/03_joint_models/2_the_conditional_model
      - file: book/03_joint_models/3_copulas
      - file: book/03_joint_models/4_choosing_a_copula
      - file: book/03_joint_models/5_asymmetric_copulas
  - caption: 4. Extreme value analysis
    chapters:
      - file: book/04_extremes/1_return_values
      - file: book/04_extremes/2_peaks_over_threshold
      - file: book/04_extremes/3_acer
      - file: book/04_extremes/4_intervals_and_comparison
      - file: book/04_extremes/5_short_records
      - file: book/04_extremes/6_sectors_and_rounding
  - caption: 5. Environmental contours
    chapters:
      - file: book/05_contours/1_failure_and_form
      - file: book/05_contours/2_environmental_contours
      - file: book/05_contours/3_design_sea_states
      - file: book/05_contours/4_contours_from_the_record
  - caption: 6. Measurement scale
    chapters:
      - file: book/06_scales/1_why_the_scale_matters
      - file: book/06_scales/2_the_four_parameter_model
      - file: book/06_scales/3_choices_and_many_sites
  - caption: 7. Extremes with covariates
    chapters:
      - file: book/07_covariates/1_conditional_extremes
      - file: book/07_covariates/2_directional_margins
      - file: book/07_covariates/3_directional_design
      - file: book/07_covariates/4_a_changing_climate
      - file: book/07_covariates/5_two_kinds_of_storm
      - file: book/07_covariates/6_choices_in_a_directional_model
  - caption: 8. Bootstrap uncertainty
    chapters:
      - file: book/08_bootstrap/1_the_bootstrap
      - file: book/08_bootstrap/2_pooling_sites
      - file: book/08_bootstrap/3_the_100_year_maximum
      - file: book/08_bootstrap/4_testing_by_simulation
  - caption: 9. Type III methods
    chapters:
      - file: book/09_type_iii/1_type_iii
      - file: book/09_type_iii/2_the_modified_form
  - caption: Capstone
    chapters:
      - file: book/capstone/1_reading_a_record
      - file: book/capstone/2_design_basis
  - caption: Exercises
    chapters:
      - file: exercises/01_distributions
      - file: exercises/02_estimation
      - file: exercises/03_joint_models
      - file: exercises/04_extremes
      - file: exercises/05_contours
      - file: exercises/06_scales
      - file: exercises/07_seasons
      - file: exercises/08_pooling
      - file: exercises/09_type_iii
      - file: exercises/lecture_1
      - file: exercises/lecture_2
      - file: exercises/lecture_3
      - file: exercises/lecture_4
  - caption: Solutions
    chapters:
      - file: solutions/01_distributions
      - file: solutions/02_estimation
      - file: solutions/03_joint_models
      - file: solutions/04_extremes
      - file: solutions/05_contours
      - file: solutions/06_scales
      - file: solutions/07_seasons
      - file: solutions/08_pooling
      - file: solutions/09_type_iii
      - file: solutions/lecture_1
      - file: solutions/lecture_2
      - file: solutions/lecture_3
      - file: solutions/lecture_4
  - caption: Appendices
    chapters:
      - file: book/appendices/published
      - file: book/appendices/methods
      - file: book/appendices/which_method
      - file: book/appendices/mathematics
      - file: book/appendices/notation
      - file: book/appendices/glossary
      - file: book/appendices/from_r
      - file: book/appendices/reference
      - file: book/appendices/in_the_browser
      - file: book/appendices/instructors
      - file: book/appendices/sources
