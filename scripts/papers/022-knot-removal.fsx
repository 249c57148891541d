// Efficient knot removal
// Marchetti and Perracchione, "Efficient reduced basis algorithm (ERBA) for kernel-based approximation", 2022. Errors
// are rms on a 60 by 60 grid. Blocks are random, so the limits on what is kept are the ranges of an independent run on
// eight seeds, widened by 15%.
#load "../build.fsx"
#load "../rbfgen.fsx"

open RbfGen

let grid (side: int) : PointSet = (Points.grid [ -1.0, 1.0, side; -1.0, 1.0, side ]).Points
let nodes = grid 25
let probes = grid 60
let kernel = Matern(1.0, 0.5)
let f (p: Point) : float = 1.0 / (1.0 + pown (p.X - 0.5) 2 + pown (p.Y + 0.2) 2)
let g (p: Point) : float = p.X + p.Y - (if p.X > 0.0 then 3.0 else 2.0)

let error (data: Point -> float) (basis: NewtonBasis) : float =
    Errors.rms (probes.Map data) (basis.ToInterpolant().Evaluate probes)

let onAll (kernel: IKernel) (points: PointSet) (data: Point -> float) (smoothing: float) : NewtonBasis =
    let basis = new NewtonBasis(points, kernel, points.Map data, smoothing = smoothing)
    basis.Add [ 0 .. points.Count - 1 ] |> ignore
    basis

let whole (data: Point -> float) : NewtonBasis = onAll kernel nodes data 0.0
let rms (values: float[]) : float = Errors.rms values (Array.zeroCreate values.Length)

// The tolerances are multiples of what all the nodes give.
let errorOfF = error f (whole f)
let errorOfG = error g (whole g)
let power = rms ((whole f).ToInterpolant().PowerFunction probes)

/// Removes one block at a time, each from a new basis of the points that are left, with the kernel for those.
let rec afresh
    (kernelFor: PointSet -> IKernel)
    (smoothing: float)
    (block: int)
    (tolerance: float)
    (points: PointSet)
    : PointSet =
    let basis = onAll (kernelFor points) points f smoothing
    let removes = basis.Shrink(SelectionRule.Residual, tolerance, block, steps = 1) <= tolerance
    let left = points.Subset(Seq.sort basis.Centres)
    basis.Dispose()
    if removes then afresh kernelFor smoothing block tolerance left else points

let within (name: string) (low: float, high: float) (found: float) : Finding =
    Report.between name None (0.85 * low, 1.15 * high) found

Paper.conclude
    [ Report.near "f, all nodes: error" 9.69e-5 0.005 errorOfF
      Report.near "g, all nodes: error" 0.114 0.005 errorOfG
      let block = [ 7; 300; 301 ]
      let struct (residuals, powers) = (whole f).LeaveOut block
      let others = nodes.Subset(List.except block [ 0..624 ])
      let out = nodes.Subset block
      let refit = Interpolant.Fit(others, others.Map f, kernel, -1)

      Report.exact
          "a block's residuals, less a refit's"
          1e-9
          (Errors.largest residuals (Array.map2 (-) (out.Map f) (refit.Evaluate out)))

      Report.exact "a block's power function, less a refit's" 1e-9 (Errors.largest powers (refit.PowerFunction out))

      for name, data, rule, tolerance, counts, errors in
          [ "f, residual", f, SelectionRule.Residual, 2.0 * errorOfF, (283.0, 307.0), (1.25e-4, 1.37e-4)
            "f, power", f, SelectionRule.Power, 2.0 * power, (100.0, 114.0), (2.0e-3, 3.6e-3)
            "g, residual", g, SelectionRule.Residual, 1.5 * errorOfG, (81.0, 88.0), (0.13, 0.16)
            "g, power", g, SelectionRule.Power, 1.5 * power, (286.0, 316.0), (0.11, 0.12) ] do
          let basis = whole data
          basis.Shrink(rule, tolerance, 3) |> ignore
          within $"{name}: nodes kept" counts (float basis.Centres.Count)
          within $"{name}: error" errors (error data basis)

          if name = "f, residual" && Paper.full then
              let places (points: PointSet) = set [ for p in points -> p.X, p.Y ]
              let downdated = places (nodes.Subset basis.Centres)
              let fresh = places (afresh (fun _ -> kernel) 0.0 3 tolerance nodes)

              Report.below
                  "nodes that differ from those of fresh inverses"
                  None
                  0.0
                  (float ((downdated - fresh) + (fresh - downdated)).Count)

      if Paper.full then
          let h (p: Point) = tan ((p.X + p.Y + 3.0) / 5.0)
          let removal = onAll (Wendland 0.1) (grid 40) h 0.0
          let greedy = new NewtonBasis(grid 40, Wendland 0.1, (grid 40).Map h)
          removal.Shrink(SelectionRule.Residual, 1e-6, 5) |> ignore

          greedy.Add
              [ for i in [ 0; 10; 20; 29; 39 ] do
                    for j in [ 0; 10; 20; 29; 39 ] -> 40 * i + j ]
          |> ignore

          greedy.Grow(SelectionRule.Residual, 1e-6, block = 5) |> ignore

          for name, basis, count in [ "removal", removal, 540.0; "greedy", greedy, 550.0 ] do
              within $"Wendland, {name}: nodes" (count, count) (float basis.Centres.Count)
              within $"Wendland, {name}: error" (4.0e-6, 4.0e-6) (error h basis)

          // The stationary form: epsilon is 0.1 over the fill distance. So flat a Gaussian needs a little smoothing.
          let halton = Points.ofPairs [ for p in Points.halton 2 (37 * 37) -> 2.0 * p.X - 1.0, 2.0 * p.Y - 1.0 ]

          let stationary (points: PointSet) : IKernel =
              let nearest = KdTree(points).Nearest(probes, 1)

              let gap (i: int) =
                  let neighbour = points[nearest[i, 0]]
                  System.Double.Hypot(probes[i].X - neighbour.X, probes[i].Y - neighbour.Y)

              let fillDistance = List.init probes.Count gap |> List.max
              Gaussian(0.1 / fillDistance)

          let first = (onAll (stationary halton) halton f 1e-10).Shrink(SelectionRule.Residual, 0.0, 7)
          let tolerance = 1e4 * first
          let kept = afresh stationary 1e-10 7 tolerance halton
          Report.below "stationary: share of the nodes kept" None 0.5 (float kept.Count / float halton.Count)
          Report.below "stationary: error" None (3.0 * tolerance) (error f (onAll (stationary kept) kept f 1e-10)) ]
