package fieldlog

import (
	"strings"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/descriptorpb"

	"navd/internal/mcap"
)

// protobuf is MCAP's name for the encoding of the messages, and for that of their schemas.
const protobuf = "protobuf"

const (
	typeDouble  = descriptorpb.FieldDescriptorProto_TYPE_DOUBLE
	typeInt32   = descriptorpb.FieldDescriptorProto_TYPE_INT32
	typeInt64   = descriptorpb.FieldDescriptorProto_TYPE_INT64
	typeFixed64 = descriptorpb.FieldDescriptorProto_TYPE_SFIXED64
	typeSint64  = descriptorpb.FieldDescriptorProto_TYPE_SINT64
	typeBool    = descriptorpb.FieldDescriptorProto_TYPE_BOOL
	typeString  = descriptorpb.FieldDescriptorProto_TYPE_STRING
	typeBytes   = descriptorpb.FieldDescriptorProto_TYPE_BYTES
)

// field is what a schema says of one field.
type field struct {
	number             protowire.Number
	name               string
	kind               descriptorpb.FieldDescriptorProto_Type
	optional, repeated bool
}

// schema describes a topic's messages, as the FileDescriptorSet that MCAP asks for.
func (t Topic) schema() (mcap.Schema, error) {
	c := codec{direction: describing}
	c.message(&Message{Topic: t})
	fullName := t.label().schema
	pkg, name, _ := strings.Cut(fullName, ".")
	message := &descriptorpb.DescriptorProto{Name: &name}
	for _, f := range c.fields {
		d := &descriptorpb.FieldDescriptorProto{
			Name: new(f.name), Number: new(int32(f.number)), Type: f.kind.Enum(),
			Label: descriptorpb.FieldDescriptorProto_LABEL_OPTIONAL.Enum(),
		}
		if f.repeated {
			d.Label = descriptorpb.FieldDescriptorProto_LABEL_REPEATED.Enum()
		}
		if f.optional { // proto3 tells absent from zero by a oneof with one member
			d.Proto3Optional, d.OneofIndex = new(true), new(int32(len(message.OneofDecl)))
			message.OneofDecl = append(message.OneofDecl, &descriptorpb.OneofDescriptorProto{Name: new("_" + f.name)})
		}
		message.Field = append(message.Field, d)
	}
	data, err := proto.Marshal(&descriptorpb.FileDescriptorSet{File: []*descriptorpb.FileDescriptorProto{{
		Name: new(pkg + "/" + name + ".proto"), Package: &pkg, Syntax: new("proto3"),
		MessageType: []*descriptorpb.DescriptorProto{message},
	}}})
	return mcap.Schema{Name: fullName, Encoding: protobuf, Data: data}, err
}
