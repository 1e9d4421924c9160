netlib:
  quick: [  # at most 200 rows and 320 columns
    adlittle, afiro, beaconfd, blend, boeing2, grow7, israel, kb2, lotfi, recipe, sc105, sc50a, sc50b, scagr7,
    share1b, share2b, stocfor1, vtpbase]
  small: [  # at most 700 rows and 1,500 columns
    adlittle, afiro, agg, agg2, agg3, bandm, beaconfd, blend, bnl1, boeing1, boeing2, bore3d, brandy, capri,
    degen2, e226, etamacro, fffff800, finnis, fit1d, forplan, gfrd-pnc, grow15, grow22, grow7, israel, kb2,
    lotfi, perold, pilot4, recipe, sc105, sc205, sc50a, sc50b, scagr25, scagr7, scfxm1, scfxm2, scorpion,
    scrs8, scsd1, scsd6, sctap1, seba, share1b, share2b, ship04s, stair, standata, standgub, standmps,
    stocfor1, tuff, vtpbase]
  bouali: [  # the 57 of Bouali's Table 1
    25fv47, 80bau3b, adlittle, afiro, agg, agg2, agg3, bandm, blend, bnl1, bnl2, boeing1, boeing2, bore3d,
    brandy, capri, czprob, d2q06c, d6cube, degen2, degen3, dfl001, e226, etamacro, fffff800, finnis, fit1d,
    forplan, ganges, greenbeb, israel, lotfi, maros, recipe, scorpion, sctap1, sctap2, sctap3, share1b,
    share2b, shell, ship04l, ship04s, ship08l, ship08s, ship12l, ship12s, sierra, stair, standata, standgub,
    standmps, stocfor1, stocfor2, truss, wood1p, woodw]
sdplib:
  quick: [control1, control3, gpp100, gpp124-2, mcp124-1, mcp124-3, theta2, truss2, truss4, truss6]  # CSDP needs 0.1 s
dimacs-socp:
  quick: [nb, nql30, qssp30old, sched_50_50_scaled]  # one of each family
