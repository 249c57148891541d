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

    /// A number to three digits.
    let number (value: float) : string =
        value.ToString("G3", CultureInfo.InvariantCulture).ToLowerInvariant()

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
                for finding in all ->
                    [
                        finding.Case
                        finding.Published |> Option.map number |> Option.defaultValue "-"
                        number finding.Value
                        (if finding.Lowest = 0.0 then "up" else number finding.Lowest)
                        + " to "
                        + number finding.Highest
                        if finding.Passes then "pass" else "FAIL"
                    ]
            ]

        if all |> List.forall _.Passes then 0 else 1
