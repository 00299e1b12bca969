- rule: {rule: ices_msy, stock: cod, blim: 1e6, below_blim: fixed}
  changes: {low_share: 0.5}
