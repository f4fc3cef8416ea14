// Gets a quote, a large batch and an error's details. Usage: client [HOST:PORT]
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"time"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	pb "volquote/v1"
)

func request(inventory float64, venue *pb.Venue) *pb.QuoteRequest {
	number := proto.Float64
	state := &pb.State{MidPrice: number(100), Variance: number(4), Inventory: number(inventory), Time: number(0)}
	return &pb.QuoteRequest{Preset: proto.String("paper"), State: state, Venue: venue}
}

// An absent side must not be quoted. Read through its getter, its price would be 0.
func price(side *pb.SideQuote) string {
	if side == nil {
		return "none"
	}
	return fmt.Sprint(side.Price)
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	address := "127.0.0.1:50051"
	if len(os.Args) > 1 {
		address = os.Args[1]
	}
	// A batch with ladders can pass the default limit of 4 MiB.
	limit := grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(64 << 20))
	connection, err := grpc.Dial(address, grpc.WithInsecure(), limit)
	check(err)
	defer connection.Close()
	quotes := pb.NewQuoteServiceClient(connection)
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	if key := os.Getenv("VOLQUOTE_API_KEY"); key != "" {
		ctx = metadata.AppendToOutgoingContext(ctx, "authorization", "Bearer "+key)
	}

	for _, inventory := range []float64{0, 50} {
		quote, err := quotes.GetQuote(ctx, request(inventory, &pb.Venue{TickSize: proto.Float64(0.05)}))
		check(err)
		fmt.Println("quote", price(quote.Stock.Bid), price(quote.Stock.Ask))
	}

	batch := &pb.BatchGetQuotesRequest{}
	for i := 0; i < 2000; i++ {
		batch.Requests = append(batch.Requests, request(0, &pb.Venue{Levels: proto.Uint32(40)}))
	}
	ladders, err := quotes.BatchGetQuotes(ctx, batch)
	check(err)
	fmt.Println("batch", len(ladders.Results), "ladders,", proto.Size(ladders)>>20, "MiB")

	_, err = quotes.GetQuote(ctx, request(0, &pb.Venue{TickSize: proto.Float64(-1)}))
	for _, detail := range status.Convert(err).Details() {
		switch detail := detail.(type) {
		case *errdetails.ErrorInfo:
			fmt.Println("reason", detail.Reason)
		case *errdetails.BadRequest:
			fmt.Println("field", detail.FieldViolations[0].Field)
		}
	}
}
