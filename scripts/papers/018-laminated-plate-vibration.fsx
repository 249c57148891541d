// Free vibration of laminated plates
// Ferreira, Roque and Jorge, "Free vibration analysis of symmetric laminated composite plates by FSDT and radial basis
// functions", 2005. Figures are dimensionless frequencies. The square plates reproduce only with the shear factor 5/6
// and c = 2 / sqrt(n), not with the stated values. The simply supported rhombi depend on the rule for corners, so they
// are solved on finer nodes, and are held to Wang's B-spline values as the paper quotes them.
#load "../build.fsx"
#load "../rbfgen.fsx"

open System
open RbfGen
open RbfGen.Notation

let laminate (ratio: float) (thickness: float) (shearFactor: float) (angles: float list) : LaminatedPlate =
    let material = Orthotropic(ratio, 1.0, 0.25, 0.6, 0.6, 0.5)
    LaminatedPlate([ for angle in angles -> Ply(material, thickness / float angles.Length, angle) ], shearFactor)

/// A rhombus of side 1. Its edges 3 and 1 are the ends x = 0 and x = 1.
let rhombus (degrees: float) : Domain * (Point -> float * float) =
    let struct (s, c) = Double.SinCosPi(degrees / 180.0)
    Domain.Polygon(array2D [ [ 0.0; 0.0 ]; [ 1.0; 0.0 ]; [ 1.0 + c; s ]; [ c; s ] ]), fun p -> p.X + c * p.Y, s * p.Y

let grid (degrees: float) (n: int) : NodeSet =
    let shape, skew = rhombus degrees
    NodeSet.From(shape, (Points.grid [ 0.0, 1.0, n; 0.0, 1.0, n ]).Points |> Seq.map skew |> Points.ofPairs)

/// The edges are S or C, for x = 0, x = 1 and the two sides.
let modes (plate: LaminatedPlate) (edges: string) (nodes: NodeSet) (method: Method) (count: int) : Spectrum =
    let withEdge (problem: Problem) (name: string) (kind: char) =
        problem.Boundary(name, if kind = 'C' then LaminatedPlate.Clamped else plate.SimplySupported)

    let free = Problem(nodes).Interior plate.Vibration
    let held = Seq.fold2 withEdge free [ "edge3"; "edge1"; "edge0"; "edge2" ] edges
    held.Modes(method, count)

let square (ratio: float) (thickness: float) (angles: float list) (edges: string) : float =
    let method = Method.Kansa(Multiquadric(sqrt 11.0 / 2.0), -1)
    let plate = laminate ratio thickness (5.0 / 6.0) angles
    let spectrum = modes plate edges (grid 90.0 11) method 1
    sqrt spectrum[0].Eigenvalue / thickness

let skewed = laminate 40.0 0.1 (Math.PI * Math.PI / 12.0) [ 45.0; -45.0; 45.0; -45.0; 45.0 ]
let frequency (mode: Mode) : float = sqrt mode.Eigenvalue / (0.1 * Math.PI * Math.PI)

let clamped (degrees: float) (n: int) (count: int) : Spectrum =
    modes skewed "CCCC" (grid degrees n) (Method.Kansa(Multiquadric(float (n - 1)), -1)) count

Paper.conclude
    [ for ratio, published in [ 10.0, 8.3181; 20.0, 9.5889; 30.0, 10.348; 40.0, 10.876 ] do
          Report.near $"[0/90/90/0], E1/E2 = {ratio}" published 5e-4 (square ratio 0.2 [ 0.0; 90.0; 90.0; 0.0 ] "SSSS")

      if Paper.full then
          for thickness, row in [ 0.2, [ 10.307; 10.658; 11.274 ]; 0.1, [ 14.804; 17.199; 19.678 ] ] do
              for ends, published in List.zip [ "SS"; "SC"; "CC" ] row do
                  Report.near
                      $"[0/90/0], h/a = {thickness}, {ends}"
                      published
                      5e-4
                      (square 40.0 thickness [ 0.0; 90.0; 0.0 ] (ends + "SS"))

          for degrees, published in List.zip [ 15.0..15.0..90.0 ] [ 9.2866; 4.8548; 3.3747; 2.6981; 2.3962; 2.3324 ] do
              Report.near $"clamped rhombus, {degrees} degrees" published 5e-4 (frequency (clamped degrees 11 1).[0])

          let eight = clamped 45.0 15 8

          Paper.show
              "018-modes"
              [ for mode in eight -> FieldPlot.solution mode.Shape["w"] |> Plot.title (Report.number (frequency mode)) ]

          for i, published in List.indexed [ 3.3599; 4.8238; 6.0692; 6.1277; 7.4503; 7.9589; 8.6777; 9.1166 ] do
              Report.near $"clamped rhombus, 45 degrees, n = 15, mode {i + 1}" published 5e-4 (frequency eight[i])

          for degrees, published, wang in [ 45.0, 2.4862, 2.4788; 60.0, 2.0382, 2.0002; 90.0, 1.8357, 1.8792 ] do
              let spectrum = modes skewed "SSSS" (grid degrees 25) (Method.Kansa(Multiquadric 5.0, -1)) 1

              { Report.near $"simply supported rhombus, {degrees} degrees" wang 0.03 (frequency spectrum[0]) with
                  Published = Some published } ]
