"""Figures printed in Słomczyński, Stolicki and Szufa (arXiv:2306.03085). Only ever displayed."""

#: The upper triangles of its Spearman matrices, row by row, for n = 3, 6 and 12.
DIVERSITY = {
    3: """-.513 .583 .246 .582 -.565 -.568 -.588   -.806 -.729 -.938 .965 .965 .917
          .226 .952 -.918 -.930 -.967   .485 -.564 -.549 -.436   -.994 -.993 -.998
          .997 .986   .986""",
    6: """-.643 .728 .462 .751 -.724 -.739 -.762   -.683 -.825 -.910 .952 .925 .876
          .386 .882 -.820 -.856 -.918   .688 -.756 -.721 -.636   -.990 -.995 -.995
          .993 .974   .985""",
    12: """-.730 .820 .612 .856 -.829 -.850 -.868   -.690 -.787 -.902 .944 .900 .871
           .532 .868 -.815 -.853 -.902   .772 -.810 -.788 -.737   -.991 -.998 -.996
           .990 .976   .992""",
}

#: Classification error of the threshold, for n = 3 to 20.
THRESHOLD_ERRORS = (
    *(0.0035, 0.0137, 0.0152, 0.0137, 0.0136, 0.0068, 0.0073, 0.0067, 0.0142),
    *(0.0186, 0.0152, 0.0171, 0.0144, 0.0148, 0.0176, 0.0182, 0.0133, 0.0168),
)

#: Elections, parties; districts (median, least, most); then, averaged over districts, candidates
#: (mean, most), effective candidates and candidates with 5% (each mean, least, most).
CHARACTERISTICS = {
    "US": (2848, 13188, 6, 1, 53, 2.96, 9.00, 1.87, 1.00, 3.82, 2.06, 1.00, 4.33),
    "national": (206, 53721, 197, 8, 659, 3.78, 21.21, 2.24, 1.65, 3.62, 2.59, 1.91, 4.32),
    "Poland 2014": (2412, 15848, 15, 1, 23, 3.48, 10.22, 2.78, 1.55, 6.79, 3.29, 2.00, 7.20),
    "Poland 2018": (2145, 10302, 15, 1, 15, 2.81, 6.60, 2.37, 1.62, 4.72, 2.74, 1.91, 5.60),
}

#: The mean index, and the share of elections under 0.05.
INCIDENCE = {
    "US": (0.307, 0.0021),
    "US after 1970": (0.268, 0.0122),
    "national": (0.311, 0.0049),
    "Poland 2014": (0.240, 0.0079),
    "Poland 2018": (0.241, 0.0141),
}

#: The estimate and the t of each term.
REGRESSION = {
    "intercept": (0.340, 29.785),
    "partisan bias": (0.278, 1.492),
    "efficiency gap": (-0.895, -4.725),
    "mean-median": (-0.781, -2.807),
    "declination": (0.116, 1.923),
}

MOST_BIASED_NATIONAL = (
    *("UK 1874", "Denmark 1873", "Canada 1882", "UK 1841", "Malaysia 2013", "India 2014"),
    *("Japan 2005", "Japan 2009", "UK 1983"),
)

#: Precision and recall on Kraków's plans. The second is from the paper's IJCAI 2024 version.
EXPERIMENT = {"paper": (1.0, 0.857), "paper, IJCAI 2024": (0.896, 0.912)}
