namespace RbfGen

open System
open System.Globalization

/// One figure of a reproduction: what was published, if anything, what came out, and the range that passes.
type Finding =
    {
        Case: string
        Published: float option
        Value: float
        Lowest: float
        Highest: float
    }

    /// Whether the value is in its range.
    member this.Passes: bool = this.Value >= this.Lowest && this.Value <= this.Highest

/// Tables for scripts.
[<RequireQualifiedAccess>]
module Report =
    /// A figure that must be at most the limit.
    let below (case: string) (published: float option) (limit: float) (value: float) : Finding =
        {
            Case = case
            Published = published
            Value = value
            Lowest = 0.0
            Highest = limit
        }

    /// A figure that must be within a share of the published one.
    let near (case: string) (published: float) (share: float) (value: float) : Finding =
        {
            Case = case
            Published = Some published
            Value = value
            Lowest = published - share * abs published
            Highest = published + share * abs published
        }

    /// A figure that must be in a range.
    let between (case: string) (published: float option) (lowest: float, highest: float) (value: float) : Finding =
        { below case published highest value with
            Lowest = lowest
        }

    /// A figure that must be at least the limit.
    let above (case: string) (published: float option) (limit: float) (value: float) : Finding =
        between case published (limit, infinity) value

    let private digits (count: int) (value: float) : string =
        value
            .ToString($"G{count}", CultureInfo.InvariantCulture)
            .ToLowerInvariant()
            .Replace("e-0", "e-")
            .Replace("e+0", "e")
            .Replace("e+", "e")

    /// A number to three digits.
    let number (value: float) : string = digits 3 value

    /// Prints rows under a header, as a Markdown table with aligned columns.
    let table (header: string list) (rows: string list seq) : unit =
        let widths =
            List.transpose (header :: List.ofSeq rows)
            |> List.map (List.map String.length >> List.max)

        for row in header :: List.map (fun width -> String('-', width)) widths :: List.ofSeq rows do
            Console.WriteLine(
                "| "
                + String.Join(" | ", List.map2 (fun (cell: string) width -> cell.PadRight width) row widths)
                + " |"
            )

    /// Prints findings, and returns a script's exit status: 0 only if all pass.
    let findings (all: Finding list) : int =
        table
            [ "case"; "published"; "RbfGen"; "accepted"; "result" ]
            [
                for finding in all do
                    // A narrow range needs more digits.
                    let width = (finding.Highest - finding.Lowest) / abs finding.Value

                    let number =
                        digits (
                            if width < 0.1 then
                                int (min 9.0 (2.0 + ceil -(log10 width)))
                            else
                                3
                        )

                    [
                        finding.Case
                        finding.Published |> Option.map number |> Option.defaultValue "-"
                        number finding.Value
                        match finding.Lowest, finding.Highest with
                        | 0.0, highest -> "up to " + number highest
                        | lowest, Double.PositiveInfinity -> "from " + number lowest
                        | lowest, highest -> number lowest + " to " + number highest
                        if finding.Passes then "pass" else "FAIL"
                    ]
            ]

        if all |> List.forall _.Passes then 0 else 1
